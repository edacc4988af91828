import { native } from '../../engines/native.js';
import type { Pair } from '../../signing/parameter.js';
import type { ProviderName } from '../../signing/types.js';
import { type Claim, checkPeriod, type Identity, type SignedText } from '../claims/claim.js';
import { single, splitPairs } from '../claims/pairs.js';
import { readPolicy } from '../claims/policy.js';
import type { Received } from '../claims/received.js';
import { refuse } from '../claims/verdict.js';
import { MAX_V4_LIFETIME } from './signing.js';
import { signingKey } from './signing-key.js';
import { dayOf, formatTimestamp, type KeyScheme, type Scope, stringToSign } from './string-to-sign.js';

// What all signatures with a V4 scope have in common.

export interface Scheme extends KeyScheme {
  name: ProviderName;
  headerPrefix: string;
}

export interface Signer {
  scope: Scope;
  /** Unix seconds. */
  time: number;
  identity: Identity;
}

export function readSigner(scheme: Scheme, credential: string, timestamp: string): Signer {
  const iso = timestamp.replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z$/, '$1-$2-$3T$4:$5:$6Z');
  const time = Date.parse(iso) / 1000;
  if (Number.isNaN(time) || formatTimestamp(time) !== timestamp) {
    refuse('malformed', 'The request time is not a valid YYYYMMDDTHHMMSSZ.');
  }
  // From the right, because a KS3 access key may hold slashes.
  const parts = credential.split('/');
  const [day, region, service, terminator] = parts.splice(-4);
  const accessKeyId = parts.join('/');
  if (!accessKeyId || !region || !service || terminator !== scheme.terminator) {
    refuse('malformed', `The credential must be KEY/DATE/REGION/SERVICE/${scheme.terminator}.`);
  }
  if (day !== dayOf(timestamp)) refuse('scope-mismatch', "The scope's date is not the date of the request.");
  const scope = { dialect: scheme, timestamp, region, service };
  const key: Identity['key'] = (secret) => signingKey(scope, secret);
  return { scope, time, identity: { provider: scheme.name, accessKeyId, region, service, key } };
}

/** `listName` is the part that lists the signed headers. */
export function readAuthorization(
  scheme: Scheme,
  request: Received,
  listName: string,
): Signer & { parts: Pair[] } {
  const parts = splitPairs(
    single(request.headers, 'authorization').slice(scheme.algorithm.length).trim(),
    /, */,
  );
  if (parts.some(([name]) => !['Credential', listName, 'Signature'].includes(name)))
    refuse('malformed', `Authorization takes only Credential, ${listName} and Signature.`);
  return { ...readSigner(scheme, single(parts, 'Credential'), headerTimestamp(scheme, request)), parts };
}

function headerTimestamp({ headerPrefix }: Scheme, { headers }: Received): string {
  const own = headers.get(`${headerPrefix}date`);
  if (own !== undefined) return own;
  const date =
    headers.get('date') ?? refuse('malformed', `The request has no ${headerPrefix}date or Date header.`);
  const httpDate = /(?:GMT|UTC|[+-]\d{4})$/.test(date) ? Date.parse(date) : Number.NaN;
  return Number.isNaN(httpDate) ? date : formatTimestamp(httpDate / 1000);
}

export function checkAlgorithm({ algorithm }: Scheme, stated: string): void {
  if (stated !== algorithm) refuse('malformed', `The algorithm must be ${algorithm}.`);
}

export function readLifetime({ query }: Received, name: string): number {
  const text = single(query, name);
  const lifetime = /^\d+$/.test(text) ? Number(text) : 0;
  if (lifetime < 1 || lifetime > MAX_V4_LIFETIME) refuse('malformed', `${name} is out of range.`);
  return lifetime;
}

export function signedText(scope: Scope, canonicalRequest: string): SignedText {
  return {
    canonicalRequest,
    stringToSign: stringToSign(scope, native.hexDigest('sha256', canonicalRequest)),
  };
}

export function scopedFormClaim(scheme: Scheme, { fields }: Received, algorithmField: string): Claim {
  const field = (name: string): string => single(fields, scheme.headerPrefix + name);
  checkAlgorithm(scheme, field(algorithmField));
  const { time, identity } = readSigner(scheme, field('credential'), field('date'));
  const encodedPolicy = single(fields, 'policy');
  const covered = new Map(fields);
  covered.delete(`${scheme.headerPrefix}signature`);
  return {
    ...identity,
    signature: field('signature'),
    texts: [() => ({ stringToSign: encodedPolicy })],
    checkTime: (now) => checkPeriod(now, time, Number.POSITIVE_INFINITY),
    form: (rules) => ({ policy: readPolicy(encodedPolicy, rules?.takesLists), fields: covered }),
  };
}
