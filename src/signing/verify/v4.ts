import { native } from '../../engines/native.js';
import { encodePath } from '../../engines/percent-encoding.js';
import { literal, type Pair } from '../parameter.js';
import { canonicalHeaderValue, canonicalRequest, UNSIGNED_PAYLOAD } from '../v4/canonical-request.js';
import type { Dialect } from '../v4/dialects.js';
import { contentHashHeader, MAX_V4_LIFETIME } from '../v4/provider.js';
import { signingKey } from '../v4/signing-key.js';
import { dayOf, formatTimestamp, type Scope, stringToSign } from '../v4/string-to-sign.js';
import { type Claim, checkPeriod, MAX_SKEW_SECONDS, type SignedText } from './claim.js';
import { checkPolicy, readPolicy } from './policy.js';
import { listedHeaders, type Received, single, splitPairs } from './received.js';
import { refuse } from './verdict.js';

interface Signer {
  scope: Scope;
  /** Unix seconds. */
  time: number;
  identity: Pick<Claim, 'provider' | 'hash' | 'accessKeyId' | 'key'>;
}

export function v4HeaderClaim(dialect: Dialect, request: Received, authorization: string): Claim {
  const parts = splitPairs(authorization.slice(dialect.algorithm.length).trim(), /, */);
  if (parts.length !== 3) refuse('malformed', 'Authorization needs Credential, SignedHeaders and Signature.');
  const { scope, time, identity } = readSigner(
    dialect,
    single(parts, 'Credential'),
    headerTimestamp(dialect, request),
  );
  const stated = request.headers.get(contentHashHeader(dialect));
  // Object stores require the header. Other V4 services hash the body themselves.
  if (stated === undefined && scope.service === dialect.service) {
    refuse('unsigned-header', `The header ${contentHashHeader(dialect)} must be sent and signed.`);
  }
  const textFor = signedTexts(scope, request, single(parts, 'SignedHeaders'), 'header');
  return {
    ...identity,
    signature: single(parts, 'Signature'),
    texts: [() => textFor(stated ?? bodyHash(request))],
    checkTerms(now) {
      if (Math.abs(now - time) > MAX_SKEW_SECONDS)
        refuse('clock-skew', 'The request time is over 15 minutes off.');
      checkBodyHash(request, stated);
    },
  };
}

export function v4UrlClaim(dialect: Dialect, request: Received): Claim {
  const { queryPrefix } = dialect;
  const parameter = (name: string): string => single(request.query, queryPrefix + name);
  checkAlgorithm(dialect, parameter('Algorithm'));
  const { scope, time, identity } = readSigner(dialect, parameter('Credential'), parameter('Date'));
  const lifetime = /^\d+$/.test(parameter('Expires')) ? Number(parameter('Expires')) : 0;
  if (lifetime < 1 || lifetime > MAX_V4_LIFETIME)
    refuse('malformed', `${queryPrefix}Expires is out of range.`);
  const hashName = contentHashHeader(dialect);
  const stated =
    request.query.find(([name]) => name.toLowerCase() === hashName)?.[1] ?? request.headers.get(hashName);
  const query = request.query.filter(([name]) => name !== `${queryPrefix}Signature`);
  const textFor = signedTexts(scope, { ...request, query }, parameter('SignedHeaders'), 'url');
  // A URL need not say whether it was signed over the body. Object stores expect not; other services do.
  const guesses = [() => textFor(UNSIGNED_PAYLOAD), () => textFor(bodyHash(request))];
  if (scope.service !== dialect.service) guesses.reverse();
  return {
    ...identity,
    signature: parameter('Signature'),
    texts: stated === undefined ? guesses : [() => textFor(stated)],
    checkTerms(now) {
      checkPeriod(now, time, time + lifetime);
      checkBodyHash(request, stated);
    },
  };
}

export function v4FormClaim(dialect: Dialect, request: Received, fields: Map<string, string>): Claim {
  const field = (name: string): string => single(fields, dialect.headerPrefix + name);
  checkAlgorithm(dialect, field('algorithm'));
  const { time, identity } = readSigner(dialect, field('credential'), field('date'));
  const encodedPolicy = single(fields, 'policy');
  return {
    ...identity,
    signature: field('signature'),
    texts: [() => ({ stringToSign: encodedPolicy })],
    checkTerms(now) {
      const policy = readPolicy(encodedPolicy);
      checkPeriod(now, time, policy.expiration);
      const covered = new Map(fields);
      covered.delete(`${dialect.headerPrefix}signature`);
      checkPolicy(policy, request, covered);
    },
  };
}

function checkAlgorithm({ algorithm }: Dialect, stated: string): void {
  if (stated !== algorithm) refuse('malformed', `The algorithm must be ${algorithm}.`);
}

function headerTimestamp({ headerPrefix }: Dialect, { headers }: Received): string {
  const own = headers.get(`${headerPrefix}date`);
  if (own !== undefined) return own;
  const date =
    headers.get('date') ?? refuse('malformed', `The request has no ${headerPrefix}date or Date header.`);
  const httpDate = /(?:GMT|UTC|[+-]\d{4})$/.test(date) ? Date.parse(date) : Number.NaN;
  return Number.isNaN(httpDate) ? date : formatTimestamp(httpDate / 1000);
}

function readSigner(dialect: Dialect, credential: string, timestamp: string): Signer {
  const iso = timestamp.replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z$/, '$1-$2-$3T$4:$5:$6Z');
  const time = Date.parse(iso) / 1000;
  if (Number.isNaN(time) || formatTimestamp(time) !== timestamp) {
    refuse('malformed', 'The request time is not a valid YYYYMMDDTHHMMSSZ.');
  }
  // From the right, because a KS3 access key may hold slashes.
  const parts = credential.split('/');
  const [day, region, service, terminator] = parts.splice(-4);
  const accessKeyId = parts.join('/');
  if (!accessKeyId || !region || !service || terminator !== dialect.terminator) {
    refuse('malformed', `The credential must be KEY/DATE/REGION/SERVICE/${dialect.terminator}.`);
  }
  if (day !== dayOf(timestamp)) refuse('scope-mismatch', "The scope's date is not the date of the request.");
  const scope = { dialect, timestamp, region, service };
  const key: Claim['key'] = (secret) => signingKey(scope, secret);
  return { scope, time, identity: { provider: dialect.name, hash: 'sha256', accessKeyId, key } };
}

function signedTexts(
  scope: Scope,
  request: Received,
  headerList: string,
  carrier: 'url' | 'header',
): (payloadHash: string) => SignedText {
  const { dialect } = scope;
  const names = headerList.split(';');
  if (names.toSorted().join(';') !== headerList) refuse('malformed', 'The signed headers are not in order.');
  const mustBeSigned = (name: string): boolean => {
    if (name === 'content-type') return dialect.mustSignContentType;
    // The payload hash is signed in any case, as the last line.
    return name === contentHashHeader(dialect) ? carrier === 'header' : name.startsWith(dialect.headerPrefix);
  };
  const canonicalHeader = ([name, value]: Pair): Pair => [name, canonicalHeaderValue(dialect, value)];
  const parts = {
    method: request.method,
    path: encodePath(request.path),
    query: request.query.map((pair) => literal(...pair)),
    headers: listedHeaders(request, names, mustBeSigned).map((pair) => literal(...canonicalHeader(pair))),
  };
  return (payloadHash) => {
    const canonical = canonicalRequest({ ...parts, payloadHash });
    return {
      canonicalRequest: canonical,
      stringToSign: stringToSign(scope, native.hexDigest('sha256', canonical)),
    };
  };
}

function bodyHash({ body }: Received): string {
  return native.hexDigest('sha256', body ?? '');
}

function checkBodyHash(request: Received, stated: string | undefined): void {
  if (request.body === undefined || stated === undefined || stated.includes(UNSIGNED_PAYLOAD)) return;
  if (stated.startsWith('STREAMING-'))
    refuse('body-mismatch', 'A body with signed chunks cannot be checked.');
  if (stated !== bodyHash(request)) refuse('body-mismatch', 'The body does not have the signed SHA-256.');
}
