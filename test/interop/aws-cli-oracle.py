"""Says what `aws s3 presign` would print for each case on stdin, with the AWS CLI's own botocore in one process."""

import datetime
import json
import os
import socket
import sys
import types
from urllib.parse import urlsplit

import awscli  # Makes its own copy of botocore the one that is imported.
import botocore.auth
import botocore.compat
import botocore.loaders
import botocore.session

job = json.load(sys.stdin)
mock = urlsplit(job["mock"])
loader = botocore.loaders.create_loader()
start_variables = dict(os.environ)


class FixedTime(datetime.datetime):
    @classmethod
    def utcnow(cls):
        return cls.utcfromtimestamp(job["time"])


def only_the_mock(host, port, *args, look_up=socket.getaddrinfo):
    if (host, port) != (mock.hostname, mock.port):
        sys.exit(f"A request was meant for {host}.")
    return look_up(host, port, *args)


def with_a_real_secret(auth, *args, sign=botocore.auth.SigV4Auth.signature):
    secret = auth.credentials.secret_key
    if not secret or "\n" in secret:
        raise ValueError("botocore would sign, but no store has such a secret.")
    return sign(auth, *args)


def send_to_the_mock(request, **_):
    request.headers["Host"] = urlsplit(request.url).netloc  # As it was signed.
    request.url = urlsplit(request.url)._replace(scheme="http", netloc=mock.netloc).geturl()


def configured_endpoint(session):
    """Debian's CLI is older than these settings. This is their documented order, over what it has parsed."""
    profile = session.get_scoped_config()
    if str(profile.get("ignore_configured_endpoint_urls")).lower() == "true":
        return None
    in_variables = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
    if in_variables:
        return in_variables
    services = session.full_config[f"services {profile['services']}"] if "services" in profile else {}
    return services.get("s3", {}).get("endpoint_url") or profile.get("endpoint_url") or None


def presign(case):
    os.environ.clear()
    os.environ.update(start_variables, **case["env"])
    session = botocore.session.Session()
    session.register_component("data_loader", loader)
    session.register("before-send", send_to_the_mock)
    if "profile" in case:
        session.set_config_variable("profile", case["profile"])
    try:
        client = session.create_client("s3", case.get("region"), endpoint_url=configured_endpoint(session))
        return client.generate_presigned_url("get_object", {"Bucket": "photos", "Key": "a"}, ExpiresIn=60)
    except Exception:
        return None


def split(command, platform):
    try:
        return botocore.compat.compat_shell_split(command, platform)
    except ValueError:
        return None


botocore.auth.datetime = types.SimpleNamespace(datetime=FixedTime)
botocore.auth.SigV4Auth.signature = with_a_real_secret
socket.getaddrinfo = only_the_mock
urls = [presign(case) for case in job["cases"]]
words = [[split(command, platform) for platform in ("linux", "win32")] for command in job["commands"]]
json.dump({"urls": urls, "words": words}, sys.stdout)
