import { encodeComponent } from '../../engines/percent-encoding.js';
import { joinNames, type Parameter, sortPairs } from '../../signing/parameter.js';
import { UNSIGNED_PAYLOAD } from '../../signing/payload-hash.js';
import { canonicalHeaders, sortedHeaders } from '../v4/canonical-request.js';

export const OSS4 = {
  name: 'oss',
  algorithm: 'OSS4-HMAC-SHA256',
  keyPrefix: 'aliyun_v4',
  service: 'oss',
  terminator: 'aliyun_v4_request',
  headerPrefix: 'x-oss-',
} as const;

interface Request {
  method: string;
  /** Empty for the service itself. */
  bucket: string;
  /** Encoded once. */
  key: string;
  query: Parameter[];
  /** With lower-case names and trimmed values. */
  headers: Parameter[];
}

/** These headers are signed whenever they are sent, and are never listed. */
export function isAlwaysSigned(name: string): boolean {
  return name === 'content-type' || name === 'content-md5' || name.startsWith(OSS4.headerPrefix);
}

export function additionalHeaders(headers: Parameter[]): string {
  return joinNames(sortedHeaders(headers).filter(([name]) => !isAlwaysSigned(name)));
}

/** A parameter with no value has no `=`. */
export function canonicalQuery(query: Parameter[]): string {
  return sortPairs(query.map(({ name, encoded }) => [encodeComponent(name), encoded]))
    .map(([name, value]) => (value === '' ? name : `${name}=${value}`))
    .join('&');
}

/** The path starts with the bucket, wherever the request names it. */
export function canonicalRequest({ method, bucket, key, query, headers }: Request): string {
  return [
    method,
    bucket === '' ? '/' : `/${bucket}/${key}`,
    canonicalQuery(query),
    canonicalHeaders(sortedHeaders(headers)),
    additionalHeaders(headers),
    UNSIGNED_PAYLOAD,
  ].join('\n');
}
