import { PROVIDERS } from '../providers/index.js';
import { takesNoSubdomain } from '../signing/location.js';
import type { Received } from './receive.js';

/** What a server takes a request to be for. The key of a bucket is empty, and so is the bucket of the service. */
export interface Resource {
  bucket: string;
  key: string;
}

/** Most other stores start their service's host with `s3.` too. */
const SERVICE_HOSTS = [
  ...PROVIDERS.map(({ hostPattern }) => hostPattern),
  /(?:^|\.)s3\.(?!(?:.*\.)?s3\.).+$/,
];
const HOST = /^([\w.-]{0,252}[\w-]|\[[\da-f:.]+\])\.?(?::\d+)?$/;

export function hostnameOf({ headers }: Received): string | undefined {
  return HOST.exec(headers.get('host')?.toLowerCase() ?? '')?.[1];
}

/**
 * The one resource that a request's address names, or none. Where the host has no known form, only its server
 * can tell where a bucket's name ends, and these are all that it may name.
 */
export function resourcesOf(request: Received, endpoint: URL | undefined): Resource[] {
  const { path } = request;
  const hostname = hostnameOf(request);
  if (hostname === undefined) return [];
  if (endpoint) {
    const { hostname: serviceHost, pathname: root } = endpoint;
    if (!`.${hostname}`.endsWith(`.${serviceHost}`) || !`${path}/`.startsWith(root)) return [];
    return resourceAt(hostname.slice(0, -serviceHost.length - 1), path.slice(root.length));
  }
  if (takesNoSubdomain(hostname)) return resourceAt('', path.slice(1));
  const serviceHostAt = SERVICE_HOSTS.map((pattern) => hostname.search(pattern)).find((at) => at >= 0);
  if (serviceHostAt !== undefined) return resourceAt(hostname.slice(0, serviceHostAt), path.slice(1));
  const labels = hostname.split('.');
  const starts = labels.map((_, index) => labels.slice(0, index + 1).join('.'));
  return [...starts, ''].flatMap((bucket) => resourceAt(bucket, path.slice(1)));
}

/** A bucket that the host does not name is the first segment of the path. */
function resourceAt(bucketInHost: string, path: string): Resource[] {
  if (bucketInHost !== '') return [{ bucket: bucketInHost, key: path }];
  const [bucket = '', key = ''] = path.split(/\/(.*)/s);
  return bucket === '' && path !== '' ? [] : [{ bucket, key }];
}
