import type { Received, Resource } from '../providers/claims/received.js';
import { endingIn, type HostForm, takeHostApart } from '../providers/hosts.js';
import { readHost } from '../providers/index.js';
import { takesNoSubdomain } from '../signing/location.js';

/** Most other stores start their service's host with `s3.` too. */
const OTHER_STORES: HostForm[] = [{ pattern: endingIn(/s3\.(?!(?:.*\.)?s3\.).+/) }];

/**
 * The one resource that a request's address names, or none. Where the host has no known form, only its server
 * can tell where a bucket's name ends, and these are all that it may name.
 */
export function resourcesOf({ hostname, path }: Received, endpoint: URL | undefined): Resource[] {
  if (hostname === undefined) return [];
  if (endpoint) {
    const { hostname: serviceHost, pathname: root } = endpoint;
    if (!`.${hostname}`.endsWith(`.${serviceHost}`) || !`${path}/`.startsWith(root)) return [];
    return resourceAt(hostname.slice(0, -serviceHost.length - 1), path.slice(root.length));
  }
  if (takesNoSubdomain(hostname)) return resourceAt('', path.slice(1));
  const known = readHost(hostname) ?? takeHostApart(hostname, OTHER_STORES);
  if (known) return resourceAt(known.bucket ?? '', path.slice(1));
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
