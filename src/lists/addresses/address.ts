import { describe, SignpoolError } from '../../errors.js';
import { PROVIDERS } from '../../providers/index.js';
import type { ProviderName } from '../../signing/types.js';
import { badInput } from '../problems.js';
import { checkProvider, locateUrl, type Site } from './url.js';

/** Where an object, or a prefix, lies. */
export interface Address {
  /** Left out for s3:// and its like, which the tools of every store use. */
  provider?: ProviderName;
  /** Only a vendor's host tells it. */
  region?: string;
  /** A vendor's host that takes this provider's signatures, though it is another's. */
  endpoint?: string;
  /** Its host takes S3's signatures as well. */
  takesS3?: boolean;
  /** Left out on a custom domain. */
  bucket?: string;
  /** Empty for the bucket itself. */
  key: string;
  /** A URL's parameters, without those of its old signature. */
  query?: Record<string, string>;
}

const WITH_SCHEME = /^\s*([a-z][a-z\d]+):\/\/(([^/]*)\/?(.*))$/is;
// URL would fold dot segments, and so change the key.
const HTTP_URL = /^\s*(https?:\/\/[^/?#]*)([^?#]*)(?:\?([^#]*))?(#.*)?$/is;
/** Of the vendors' older signatures. */
const V2_PARAMETER = /^(?:[a-z]{0,3}accesskeyid|expires|sign(?:ature)?|security-token)$/;

/** Whether the text is meant as an address, be it a sound one or not. */
export function looksLikeAddress(text: string): boolean {
  return text.includes(':') && (WITH_SCHEME.test(text) || withoutScheme(text) !== undefined);
}

function withoutScheme(text: string): Address | undefined {
  for (const { addresses } of PROVIDERS) {
    const object = addresses.withoutScheme?.(text.trimStart());
    if (object) return object;
  }
  return undefined;
}

/**
 * Reads s3://bucket/key and its like, an object's ARN, or its URL, signed or not. Any other text gives undefined.
 * An address that is not sound, or that contradicts the provider, region or endpoint in `site`, is an error.
 */
export function parseAddress(text: string, site: Site = {}): Address | undefined {
  const [, scheme, rest = '', bucket = '', key = ''] = WITH_SCHEME.exec(text) ?? [];
  if (scheme === undefined) return withoutScheme(text);
  const name = scheme.toLowerCase();
  const vendor = PROVIDERS.find(({ addresses }) => addresses.schemes.includes(name));
  const { host, ...object } = vendor?.addresses.afterScheme?.(rest) ?? { bucket, key };
  if (object.bucket.includes('@')) throw badInput('An address may not hold a user or a password.');
  if (name === 'http' || name === 'https') return parseUrl(text, site);
  if (!vendor)
    throw badInput(`${describe(`${scheme}://`)} is no store that signpool knows. Write s3://bucket/key.`);
  if (vendor.addresses.areCommon) return object;
  checkProvider(`A ${name}:// address`, vendor.name, site);
  // An address with a host names its account there, as a URL does.
  if (host !== undefined) locateUrl(host, '/', site);
  return { provider: vendor.name, ...object };
}

/** A store may take another provider's signatures too. A bare name such as `se` counts only beside its signature. */
function isOfOldSignature(name: string, names: ReadonlySet<string>): boolean {
  return (
    V2_PARAMETER.test(name) ||
    PROVIDERS.some(
      ({ reservedQuery, contentHashHeader, addresses, signatures }) =>
        (reservedQuery.has(name) && (name.includes('-') || signatures.isInQuery(names))) ||
        name === contentHashHeader ||
        addresses.toolParameters?.test(name),
    )
  );
}

function parseUrl(text: string, site: Site): Address {
  const [, origin = '', path = '', search, fragment] = HTTP_URL.exec(text.trimEnd()) ?? [];
  if (!URL.canParse(origin)) throw new SignpoolError('INVALID_ENDPOINT', 'The URL has no valid host.');
  if (fragment !== undefined)
    throw badInput('The URL has a #. Write it as %23 if it is part of the key, or else cut it off.');
  const { encodedKey, plusIsSpace, ...place } = locateUrl(new URL(origin).host, path, site);
  const given = (search?.split('&') ?? []).map((parameter) => parameter.split(/=(.*)/s));
  const names = new Set(given.map(([name = '']) => name));
  const parameters = given
    .filter(([name]) => name && !isOfOldSignature(name.toLowerCase(), names))
    .map(([name = '', value = '']) => [decode(name), decode(value)]);
  return {
    ...place,
    key: decode(plusIsSpace ? encodedKey.replaceAll('+', ' ') : encodedKey),
    query: parameters.length > 0 ? Object.fromEntries(parameters) : undefined,
  };
}

/** Leaving such a parameter out would give a URL for other contents. */
export function choosesVersion(name: string, { provider }: Site = {}): boolean {
  return (
    name === 'versionId' ||
    PROVIDERS.some((vendor) => vendor.name === provider && vendor.addresses.versionParameters?.includes(name))
  );
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badInput('The URL is not percent-encoded UTF-8. Write a % that is part of the key as %25.');
  }
}
