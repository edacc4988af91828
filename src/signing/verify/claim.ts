import type { SigningHash } from '../../engines/engine.js';
import type { KeyRecipe } from '../provider.js';
import type { ProviderName } from '../types.js';
import { refuse } from './verdict.js';

export interface SignedText {
  canonicalRequest?: string;
  stringToSign: string;
}

/** What a request says about its own signature, whatever its dialect and carrier. */
export interface Claim {
  provider: ProviderName;
  hash: SigningHash;
  accessKeyId: string;
  signature: string;
  key(secret: string): KeyRecipe;
  /** What may have been signed, the usual reading first. Made on demand, because one may hash the body. */
  texts: (() => SignedText)[];
  /** The checks that mean something only once the signature is known to be good. `now` is in Unix seconds. */
  checkTerms(now: number): void;
}

export const MAX_SKEW_SECONDS = 15 * 60;

export function checkPeriod(now: number, start: number, end: number): void {
  if (now > end) refuse('expired', `The signature expired ${Math.ceil(now - end)} seconds ago.`);
  if (now < start - MAX_SKEW_SECONDS)
    refuse('not-yet-valid', 'The signature starts more than 15 minutes from now.');
}
