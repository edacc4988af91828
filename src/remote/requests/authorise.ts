import { encodeComponent, encodePath, encodeSingleSlashPath } from '../../engines/percent-encoding.js';
import { Encoding } from '../../engines/template.js';
import type { AnyBucketTarget, SignedRequest } from '../../index.js';
import type { Vendor } from '../../providers/vendor.js';
import type { Pair } from '../../signing/parameter.js';
import type { Provider } from '../../signing/provider.js';
import type { RemoteBucket } from './connection.js';

export interface Question {
  /** HEAD of this object. Without a key, GET of the bucket. */
  key?: string;
  query?: Record<string, string>;
  headers?: Record<string, string>;
}

/** Seconds. As long as a header signature lasts. */
const LIFETIME = 900;

export function keyInUrl({ keyEncoding }: Provider, key: string): string {
  return keyEncoding === Encoding.singleSlashPath ? encodeSingleSlashPath(key) : encodePath(key);
}

export function queryInUrl(pairs: readonly Pair[]): string {
  return pairs.map((pair, at) => (at === 0 ? '?' : '&') + pair.map(encodeComponent).join('=')).join('');
}

function addressOf({ url, bucket }: AnyBucketTarget, vendor: Vendor, key?: string): string {
  if (key !== undefined) return url + keyInUrl(vendor, key);
  return vendor.store.hasBareRoot && url.endsWith(`/${bucket}/`) ? url.slice(0, -1) : url;
}

export async function authorise(
  bucket: RemoteBucket,
  vendor: Vendor,
  { key, query = {}, headers = {} }: Question,
): Promise<SignedRequest> {
  const method = key === undefined ? 'GET' : 'HEAD';
  // Not the signed URL's own start, which may be the `publicUrl` of a CDN.
  const withQueryOf = (url: string): string =>
    addressOf(bucket.target, vendor, key) + (/\?.*/.exec(url)?.[0] ?? '');

  if ('isPublic' in bucket) return { method, url: withQueryOf(queryInUrl(Object.entries(query))), headers };
  const item = { method, query, ...(key === undefined ? { root: true as const } : { key }) };
  if (vendor.lacks.includes('headerSignatures'))
    return { method, url: withQueryOf(await bucket.presign(item, { expiresIn: LIFETIME })), headers };
  const signed = await bucket.sign({ ...item, headers });
  return { ...signed, url: withQueryOf(signed.url) };
}
