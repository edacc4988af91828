import { parseEtag } from '../../hashing/etag.js';
import { formatDigest } from '../../hashing/format.js';
import type { DigestHeader, DigestName } from '../../providers/store.js';
import type { AuditResult } from './types.js';

/** A digest that the store holds for an object, and that the file must give too. */
export interface Claim {
  by: NonNullable<AuditResult['by']>;
  algorithm: DigestName;
  /** Lower-case hex, or for a digest of parts as the store writes it. */
  value: string;
  /** Given for a digest of the digests of so many parts. */
  parts?: number;
  /** It may be a digest of something else, so a mismatch proves nothing. */
  canOnlyMatch?: boolean;
}

export type ClaimInParts = Claim & { parts: number };

/** What a read of a file gave. */
export interface Digested {
  digests: Partial<Record<DigestName, string>>;
  composite?: Partial<Record<DigestName, string>>;
  etag?: string;
}

export function isInParts(claim?: Claim): claim is ClaimInParts {
  return (claim?.parts ?? 1) > 1;
}

/** Strongest first. */
const DIGEST_BYTES: Record<DigestName, number> = {
  sha512: 64,
  sha256: 32,
  sha1: 20,
  md5: 16,
  xxhash128: 16,
  crc64nvme: 8,
  crc64ecma: 8,
  xxhash3: 8,
  xxhash64: 8,
  crc32c: 4,
  crc32: 4,
};
const RANKS = Object.keys(DIGEST_BYTES);

export function byStrength(a: Claim, b: Claim): number {
  return RANKS.indexOf(a.algorithm) - RANKS.indexOf(b.algorithm);
}

/** Undefined for an ETag that does not have the form of an MD5. */
export function etagClaim(etag: string | undefined): Claim | undefined {
  try {
    const { text, parts } = parseEtag(etag);
    return { by: 'etag', algorithm: 'md5', value: text, parts };
  } catch {
    return undefined;
  }
}

/** Undefined for a value in any other form, which could only ever mismatch and would pass for a difference. */
export function wholeClaim(algorithm: DigestName, text: string, isHex = false): Claim | undefined {
  const bytes = Buffer.from(text, isHex ? 'hex' : 'base64');
  let value = bytes.toString('hex');
  if (algorithm === 'crc64ecma')
    value = /^\d{1,20}$/.test(text) ? BigInt(text).toString(16).padStart(16, '0') : '';
  else if (isHex ? value !== text.toLowerCase() : bytes.toString('base64') !== text) return undefined;
  return value.length === 2 * DIGEST_BYTES[algorithm] ? { by: algorithm, algorithm, value } : undefined;
}

/** `type` is the store's word on what its checksum is of, and `parts` is the number in the object's ETag. */
export function claimIn(
  text: string,
  { algorithm, within, isHex, mayBeComposite }: DigestHeader,
  { type, parts }: { type?: string; parts?: number },
): Claim | undefined {
  const [, digest = '', count] = (within ?? /^(.*?)(?:-([1-9]\d{0,3}|10000))?$/).exec(text) ?? [];
  const whole = wholeClaim(algorithm, digest, isHex);
  const isWhole = !mayBeComposite || type === 'FULL_OBJECT' || (!type && parts === undefined);
  if (!whole || (count === undefined && isWhole)) return whole;
  // With neither a count nor a type, the checksum of an object in parts could be of either kind.
  if (count === undefined && !type) return { ...whole, canOnlyMatch: true };
  const known = count === undefined ? type === 'COMPOSITE' && parts : Number(count);
  if (!known || !mayBeComposite) return undefined;
  const value = `${formatDigest(whole.value, 'base64')}-${known}`;
  return { by: `${algorithm}-composite`, algorithm, value, parts: known };
}

export function meets(
  { digests, etag, composite }: Digested,
  { by, algorithm, value, parts }: Claim,
): boolean {
  if (parts === undefined) return value === digests[algorithm];
  return value === (by === 'etag' ? etag : composite?.[algorithm]);
}
