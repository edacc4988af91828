import { timingSafeEqual } from 'node:crypto';
import { MAX_SKEW_SECONDS } from '../../signing/limits.js';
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

/** Tells which of an account's short-lived keys has signed. */
export interface Delegation {
  signedObjectId: string;
  signedStartsOn: Date;
  signedExpiresOn: Date;
}

/** Who a request says has signed it, and for what. */
export interface Identity {
  provider: ProviderName;
  accessKeyId: string;
  region?: string;
  service: string;
  delegation?: Delegation;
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
  /** Where the signature says what it allows, and does not cover the request itself. */
  checkGrant?(): void;
  /** A form's policy, and the fields that it must cover, under the names that it uses. */
  form?(rules?: PolicyRules): { policy: Policy; fields: Map<string, string> };
  /** Checks a body against what the signature says of it. */
  openBody?(body: Buffer, key: Uint8Array): Payload;
}

export type ClaimReader = (request: Received, destination: Destination) => Claim;

/** How to recognise and read one provider's signatures. */
export interface Signatures {
  /** What its Authorization header starts with. */
  scheme?: string;
  isInQuery(names: ReadonlySet<string>): boolean;
  /** The name of the signature among a form's fields. */
  field?: string;
  /** Of its older signatures, which have `PREFIX id:signature` or a `PREFIXAccessKeyId`. */
  v2Prefix?: string;
  header?: ClaimReader;
  url: ClaimReader;
  form?: ClaimReader;
  /** Names a signature of the vendor's that the request has, and that is not checked. */
  uncheckedKind?(request: Received): string | undefined;
  /** The algorithms and the digests that a header or a field of the vendor's own states. */
  checksumsIn?(name: string, value: string): Pair[];
}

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
