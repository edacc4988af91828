import type { SignpoolError } from '../../errors.js';
import { type Claim, type ClaimInParts, isInParts } from './claims.js';
import type { Details } from './details.js';
import type { Outcome } from './types.js';

function nameOf({ by }: Claim): string {
  return by === 'etag' ? 'ETag' : `stored ${by}`;
}

export function verdict(claim: Claim, isMet: boolean): Outcome {
  if (isMet) return { status: 'same', by: claim.by };
  return { status: 'different', by: claim.by, reason: `the file does not give the ${nameOf(claim)}` };
}

export function unknownFor({ message, code }: SignpoolError): Outcome {
  return { status: 'unknown', reason: message, code };
}

export function whyUnknown(
  etag: Claim | undefined,
  guessed: ClaimInParts | undefined,
  { doubt, code }: Details,
): string {
  if (guessed) {
    const missed = `no part size that was tried gives the ${nameOf(guessed)}, of ${guessed.parts} parts`;
    return doubt ? `${missed}, and ${doubt}` : missed;
  }
  if (etag?.parts === 1 && !doubt)
    return 'the ETag does not match, but some stores make up ETags of one part';
  if (!etag || !doubt)
    return `there is neither an MD5 ETag nor a checksum to compare with${code ? `, and ${doubt}` : ''}`;
  return isInParts(etag) ? `no checksum is stored, and ${doubt}` : `the ETag does not match, but ${doubt}`;
}
