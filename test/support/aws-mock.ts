import { createHash, createHmac } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';

const NEVER = '2999-01-01T00:00:00Z';
const AUTHORIZATION = /Credential=([^/]+)\/(\S+), SignedHeaders=(\S+), Signature=(\w+)/;
const DEFAULT_SESSION = /^(?:botocore|aws-sdk-js)-/;

/**
 * STS and SSO on loopback. The access key that it gives says who asked for what, as in `role(KEY@eu-west-1)`. A role's
 * secret is the one of `secretsOf(accessKey)` that its request was signed with.
 */
export async function startAwsMock(secretsOf = (key) => [`${key}-secret`]) {
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const form = Object.fromEntries(new URLSearchParams(body || request.url.split('?')[1]));
    const isRefused = Object.values(form).some((value) => /\s/.test(value));
    if (isRefused)
      response.writeHead(400).end('<ErrorResponse><Error><Code>No</Code></Error></ErrorResponse>');
    else if (form.Action) response.end(stsAnswer(form, request.headers, secretOf(request, body, secretsOf)));
    else response.end(ssoAnswer(form, request.headers));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const { connect } = Socket.prototype;
  const guard = vi.spyOn(Socket.prototype, 'connect').mockImplementation(function (...args) {
    const [to] = args.flat();
    if (`${to.host}:${to.port}` !== `127.0.0.1:${port}`)
      throw new Error(`A request was meant for ${to.host}.`);
    return connect.apply(this, args);
  });
  onTestFinished(() => {
    guard.mockRestore();
    server.close().closeAllConnections();
  });
  const url = `http://127.0.0.1:${port}`;
  return {
    url,
    env: { AWS_ENDPOINT_URL_STS: url, AWS_ENDPOINT_URL_SSO: url, AWS_ENDPOINT_URL_SSO_OIDC: url },
  };
}

const sha256 = (data) => createHash('sha256').update(data).digest('hex');
const hmac = (key, data) => createHmac('sha256', key).update(data).digest();

function secretOf({ headers }, body, secretsOf) {
  const [, key, scope, names, signature] = AUTHORIZATION.exec(headers.authorization) ?? [];
  if (!key) return undefined;
  const lines = names.split(';').map((name) => `${name}:${headers[name]}`);
  const request = ['POST', '/', '', ...lines, '', names, sha256(body)].join('\n');
  const steps = [
    ...scope.split('/'),
    ['AWS4-HMAC-SHA256', headers['x-amz-date'], scope, sha256(request)].join('\n'),
  ];
  return secretsOf(key).find((secret) => steps.reduce(hmac, `AWS4${secret}`).toString('hex') === signature);
}

function stsAnswer(form, { authorization = '', 'x-amz-security-token': token }, secret = 's') {
  const { Action, RoleArn, RoleSessionName, ExternalId, WebIdentityToken, DurationSeconds = '3600' } = form;
  const [key, , region] = authorization.split('Credential=')[1]?.split('/') ?? [];
  const caller = WebIdentityToken ?? `${key}@${region}`;
  const name = DEFAULT_SESSION.test(RoleSessionName) ? undefined : RoleSessionName;
  const facts = [caller, token, name, ExternalId, DurationSeconds !== '3600' && DurationSeconds];
  return `<${Action}Response><${Action}Result><Credentials>
    <AccessKeyId>${RoleArn.split('/').at(-1)}(${facts.filter(Boolean).join('+')})</AccessKeyId>
    <SecretAccessKey>${secret}</SecretAccessKey><SessionToken>t</SessionToken><Expiration>${NEVER}</Expiration>
    </Credentials></${Action}Result></${Action}Response>`;
}

function ssoAnswer({ role_name, account_id }, { 'x-amz-sso_bearer_token': token }) {
  const accessKeyId = `${role_name}(${account_id}+${token})`;
  const expiration = Date.parse(NEVER);
  return JSON.stringify({
    roleCredentials: { accessKeyId, secretAccessKey: 's', sessionToken: 't', expiration },
  });
}

/** Leaves what `aws sso login` would. `name` is a session's name or a start URL. */
export function logInToSso(home, name, accessToken) {
  const cache = `${home}/.aws/sso/cache`;
  mkdirSync(cache, { recursive: true });
  const file = `${cache}/${createHash('sha1').update(name).digest('hex')}.json`;
  writeFileSync(file, JSON.stringify({ accessToken, expiresAt: NEVER }));
}

/** A `credential_process` whose access key is its arguments, joined by `_`. */
export const HELPER = `#!/bin/sh
IFS=_
printf '{"Version":1,"AccessKeyId":"run_%s","SecretAccessKey":"s"}' "$(printf %s "$*" | tr ' ' -)"
`;
