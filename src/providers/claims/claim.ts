import { timingSafeEqual } from 'node:crypto';
import type { Pair } from '../../signing/parameter.js';
import type { KeyRecipe, PolicyRules } from '../../signing/provider.js';
import type { ProviderName } from '../../signing/types.js';
import type { Policy } from './policy.js';
import type { Destination, Received, Resource } from './received.js';
import { refuse } from './verdict.js';

export interface SignedText {
  canonicalRequest?: string;
  stringToSign: string;
}

/** What a body carries, once any chunked encoding is taken off. */
export interface Payload {
  pieces: Uint8Array[];
  trailers: Pair[];
}

/** Who a request says has signed it, and for what. */
export interface Identity {
  provider: ProviderName;
  accessKeyId: string;
  region?: string;
  service: string;
  key(secret: string): KeyRecipe;
}

/** What a request says about its own signature, whatever its dialect and carrier. */
export interface Claim extends Identity {
  signature: string;
  /** What may have been signed, the usual reading first. Made on demand, because one may hash the body. */
  texts: (() => SignedText)[];
  /** Where the signature itself says what the request is for. */
  resource?: Resource;

  // The rest means something only once the signature is known to be good.

  /** `now` is in Unix seconds. */
  checkTime(now: number): void;
  /** A form's policy, and the fields that it must cover, under the names that it uses. */
  form?(rules?: PolicyRules): { policy: Policy; fields: Map<string, string> };
  /** Checks a body against what the signature says of it. */
  openBody?(body: Buffer, key: Uint8Array): Payload;
}

export type ClaimReader = (request: Received, destination: Destination) => Claim;

/** How to recognise and read one provider's signatures. */
export interface Signatures {
  /** What its Authorization header starts with. */
  scheme: string;
  /** The name of the signature in a query. A form has it in lower case. */
  parameter: string;
  /** Of its older signatures, which have `PREFIX id:signature` or a `PREFIXAccessKeyId`. */
  v2Prefix?: string;
  header: ClaimReader;
  url: ClaimReader;
  form: ClaimReader;
}

const MAX_SKEW_SECONDS = 15 * 60;

export function checkPeriod(now: number, start: number, end: number): void {
  if (now > end) refuse('expired', `The signature expired ${Math.ceil(now - end)} seconds ago.`);
  if (now < start - MAX_SKEW_SECONDS)
    refuse('not-yet-valid', 'The signature starts more than 15 minutes from now.');
}

export function checkSkew(now: number, time: number): void {
  if (Math.abs(now - time) > MAX_SKEW_SECONDS)
    refuse('clock-skew', 'The request time is over 15 minutes off.');
}

export function isSameSignature(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}
