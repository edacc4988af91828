import { parseEtag } from '../../hashing/etag.js';
import { checksumHeaderValue } from '../../hashing/format.js';
import type { Algorithm, FileHash } from '../../index.js';
import type { Store } from '../../providers/store.js';
import type { AuditResult } from './types.js';

/** A digest that the store holds for an object, and that the file must give too. */
export interface Claim {
  by: NonNullable<AuditResult['by']>;
  algorithm: Algorithm;
  /** As the store writes it. */
  value: string;
  /** Given for a digest of the digests of so many parts. */
  parts?: number;
}

export type ClaimInParts = Claim & { parts: number };

export function isInParts(claim?: Claim): claim is ClaimInParts {
  return (claim?.parts ?? 1) > 1;
}

/** A value in any other form could only ever mismatch, which would pass for a difference. */
const CHECKSUM_FORMS: Partial<Record<Algorithm, RegExp>> = {
  sha256: /^[\w+/]{43}=$/,
  sha1: /^[\w+/]{27}=$/,
  crc64nvme: /^[\w+/]{11}=$/,
  crc32c: /^[\w+/]{6}==$/,
  crc32: /^[\w+/]{6}==$/,
  crc64ecma: /^(?:0|[1-9]\d{0,19})$/,
};

/** Undefined for an ETag that does not have the form of an MD5. */
export function etagClaim(etag: string | undefined): Claim | undefined {
  try {
    const { text, parts } = parseEtag(etag);
    return { by: 'etag', algorithm: 'md5', value: text, parts };
  } catch {
    return undefined;
  }
}

/** `parts` is the number in the object's ETag. */
export function checksumClaims(vendor: Store, headers: Headers, parts?: number): Claim[] {
  const type = vendor.checksumTypeHeader && headers.get(vendor.checksumTypeHeader);
  return Object.entries(vendor.checksums).flatMap(([header, algorithm]): Claim[] => {
    const [, value = '', count] = /^(.*?)(?:-([1-9]\d{0,3}|10000))?$/.exec(headers.get(header) ?? '') ?? [];
    if (!CHECKSUM_FORMS[algorithm]?.test(value)) return [];
    const isAlwaysWhole = algorithm.startsWith('crc64');
    const isWhole = isAlwaysWhole || type === 'FULL_OBJECT' || (!type && parts === undefined);
    if (count === undefined && isWhole) return [{ by: algorithm, algorithm, value }];
    // With neither a count nor a type, the checksum of an object in parts could be of either kind.
    const known = count === undefined ? type === 'COMPOSITE' && parts : Number(count);
    if (!known || isAlwaysWhole) return [];
    return [{ by: `${algorithm}-composite`, algorithm, value: `${value}-${known}`, parts: known }];
  });
}

export function meets(
  { digests, etag, composite }: FileHash,
  { by, algorithm, value, parts }: Claim,
): boolean {
  if (by === 'etag') return value === (parts ? etag : digests.md5);
  return (
    value === (parts ? composite?.[algorithm] : checksumHeaderValue(algorithm, digests[algorithm] ?? ''))
  );
}
