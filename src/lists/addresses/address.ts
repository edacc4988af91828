import { describe, SignpoolError } from '../../errors.js';
import type { ProviderName } from '../../signing/types.js';
import { badInput } from '../problems.js';
import { checkProvider, locateUrl, type Site } from './url.js';

/** Where an object, or a prefix, lies. */
export interface Address {
  /** Left out for s3:// and its like, which the tools of every store use. */
  provider?: ProviderName;
  /** Only a vendor's host tells it. */
  region?: string;
  /** Left out on a custom domain. */
  bucket?: string;
  /** Empty for the bucket itself. */
  key: string;
  /** A URL's parameters, without those of its old signature. */
  query?: Record<string, string>;
}

const SCHEMES = new Map<string, ProviderName | undefined>([
  ['s3', undefined],
  ['s3a', undefined],
  ['s3n', undefined],
  ['cos', 'cos'],
  ['cosn', 'cos'],
  ['ks3', 'ks3'],
  ['wos', 'wos'],
  ['oss', 'oss'],
]);

const WITH_SCHEME = /^\s*([a-z][a-z\d]+):\/\/(arn:[^/]*:accesspoint\/[^/]+|[^/]*)\/?(.*)$/is;
const ARN = /^\s*arn:aws[a-z-]*:s3:::([^/]*)\/?(.*)$/s;
const ACCESS_POINT_ARN = /^\s*(arn:aws[a-z-]*:s3[a-z-]*:[^:]*:\d+:accesspoint[/:][^/]+)(?:\/object\/(.*))?$/s;
// URL would fold dot segments, and so change the key.
const HTTP_URL = /^\s*(https?:\/\/[^/?#]*)([^?#]*)(?:\?([^#]*))?(#.*)?$/is;
const SIGNATURE_PARAMETER =
  /^(?:x-(?:amz|kss|wos|oss|cos)-(?:algorithm|credential|date|expires|signedheaders|signature(?:-version)?|additional-headers|(?:security|s3session)-token|content-sha256|checksum-mode)|q-.*|x-id|\w*accesskeyid|expires|sign(?:ature)?|security-token)$/i;

/** Whether the text is meant as an address, be it a sound one or not. */
export function looksLikeAddress(text: string): boolean {
  return text.includes(':') && (WITH_SCHEME.test(text) || ARN.test(text) || ACCESS_POINT_ARN.test(text));
}

/**
 * Reads s3://bucket/key and its like, an object's ARN, or its URL, signed or not. Any other text gives undefined.
 * An address that is not sound, or that contradicts the provider, region or endpoint in `site`, is an error.
 */
export function parseAddress(text: string, site: Site = {}): Address | undefined {
  const [, scheme, bucket = '', key = ''] = WITH_SCHEME.exec(text) ?? [];
  if (scheme === undefined) {
    const arn = ARN.exec(text) ?? ACCESS_POINT_ARN.exec(text);
    return arn ? { bucket: arn[1], key: arn[2] ?? '' } : undefined;
  }
  if (bucket.includes('@')) throw badInput('An address may not hold a user or a password.');
  const name = scheme.toLowerCase();
  if (name === 'http' || name === 'https') return parseUrl(text, site);
  if (!SCHEMES.has(name))
    throw badInput(`${describe(`${scheme}://`)} is no store that signpool knows. Write s3://bucket/key.`);
  const provider = SCHEMES.get(name);
  if (provider) checkProvider(`A ${name}:// address`, provider, site);
  return { provider, bucket, key };
}

function parseUrl(text: string, site: Site): Address {
  const [, origin = '', path = '', search, fragment] = HTTP_URL.exec(text.trimEnd()) ?? [];
  if (!URL.canParse(origin)) throw new SignpoolError('INVALID_ENDPOINT', 'The URL has no valid host.');
  if (fragment !== undefined)
    throw badInput('The URL has a #. Write it as %23 if it is part of the key, or else cut it off.');
  const { encodedKey, plusIsSpace, ...place } = locateUrl(new URL(origin).host, path, site);
  const parameters = (search?.split('&') ?? [])
    .map((parameter) => parameter.split(/=(.*)/s))
    .filter(([name]) => name && !SIGNATURE_PARAMETER.test(name))
    .map(([name = '', value = '']) => [decode(name), decode(value)]);
  return {
    ...place,
    key: decode(plusIsSpace ? encodedKey.replaceAll('+', ' ') : encodedKey),
    query: parameters.length > 0 ? Object.fromEntries(parameters) : undefined,
  };
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badInput('The URL is not percent-encoded UTF-8. Write a % that is part of the key as %25.');
  }
}
