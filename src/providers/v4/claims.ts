import { native } from '../../engines/native.js';
import { encodePath } from '../../engines/percent-encoding.js';
import { literal } from '../../signing/parameter.js';
import { UNSIGNED_PAYLOAD } from '../../signing/payload-hash.js';
import {
  type Claim,
  type ClaimReader,
  checkPeriod,
  checkSkew,
  type Payload,
  type Signatures,
  type SignedText,
} from '../claims/claim.js';
import { single } from '../claims/pairs.js';
import type { Received } from '../claims/received.js';
import { listedHeaders } from '../claims/signed-headers.js';
import { refuse } from '../claims/verdict.js';
import { canonicalRequest } from './canonical-request.js';
import type { Dialect } from './dialect.js';
import {
  checkAlgorithm,
  readAuthorization,
  readLifetime,
  readSigner,
  scopedFormClaim,
  signedText,
} from './scope-claims.js';
import { contentHashHeader } from './signing.js';
import type { Scope } from './string-to-sign.js';

const CONTENT_HASH = /^(?:[\da-f]{64}|UNSIGNED-PAYLOAD|STREAMING-[\w-]+)$/;

interface Seed {
  scope: Scope;
  signature: string;
  key: Uint8Array;
}

/** Takes the encoding off a body in chunks. `seed` is the request's own signature, which theirs follow from. */
export type DecodeChunks = (kind: string, body: Buffer, headers: Received['headers'], seed: Seed) => Payload;

type Rules = Dialect & { decodeChunks?: DecodeChunks };

export function v4Signatures(
  given: Dialect,
  decodeChunks?: DecodeChunks,
): Signatures & { header: ClaimReader } {
  const dialect = { ...given, decodeChunks };
  return {
    scheme: `${dialect.algorithm} `,
    isInQuery: (names) => names.has(`${dialect.queryPrefix}Signature`),
    field: `${dialect.headerPrefix}signature`,
    header: (request) => headerClaim(dialect, request),
    url: (request) => urlClaim(dialect, request),
    form: (request) => scopedFormClaim(dialect, request, 'algorithm'),
  };
}

function headerClaim(dialect: Rules, request: Received): Claim {
  const { scope, time, identity, parts } = readAuthorization(dialect, request, 'SignedHeaders');
  const stated = request.headers.get(contentHashHeader(dialect));
  // Object stores require the header. Other V4 services hash the body themselves.
  if (stated === undefined && isObjectStore(scope))
    refuse('unsigned-header', `The header ${contentHashHeader(dialect)} must be sent.`);
  const textFor = signedTexts(dialect, scope, request, single(parts, 'SignedHeaders'));
  const signature = single(parts, 'Signature');
  return {
    ...identity,
    signature,
    texts: [() => textFor(stated ?? bodyHash(request))],
    checkTime: (now) => checkSkew(now, time),
    openBody: bodyOpener(dialect, request, stated, { scope, signature }),
  };
}

function urlClaim(dialect: Rules, request: Received): Claim {
  const { queryPrefix } = dialect;
  const parameter = (name: string): string => single(request.query, queryPrefix + name);
  checkAlgorithm(dialect, parameter('Algorithm'));
  const { scope, time, identity } = readSigner(dialect, parameter('Credential'), parameter('Date'));
  const lifetime = readLifetime(request, `${queryPrefix}Expires`);
  const stated = statedHash(dialect, request);
  const query = request.query.filter(([name]) => name !== `${queryPrefix}Signature`);
  const textFor = signedTexts(dialect, scope, { ...request, query }, parameter('SignedHeaders'));
  // A URL need not say whether it was signed over the body. Object stores expect not; other services do.
  const guesses = [() => textFor(UNSIGNED_PAYLOAD), () => textFor(bodyHash(request))];
  if (!isObjectStore(scope)) guesses.reverse();
  const signature = parameter('Signature');
  return {
    ...identity,
    signature,
    texts: stated === undefined ? guesses : [() => textFor(stated)],
    checkTime: (now) => checkPeriod(now, time, time + lifetime),
    openBody: bodyOpener(dialect, request, stated, { scope, signature }),
  };
}

/** `s3express` and `s3-object-lambda` are S3 too. */
function isObjectStore({ dialect, service }: Scope): boolean {
  return service.startsWith(dialect.service);
}

function statedHash(dialect: Dialect, { query, headers }: Received): string | undefined {
  const hashName = contentHashHeader(dialect);
  const values = [...query, ...headers].filter(([name]) => name.toLowerCase() === hashName);
  const [stated, another] = new Set(values.map(([, value]) => value));
  if (another !== undefined) refuse('malformed', `${hashName} is given with two values.`);
  return stated;
}

function signedTexts(
  dialect: Dialect,
  scope: Scope,
  request: Received,
  headerList: string,
): (payloadHash: string) => SignedText {
  const names = headerList.split(';');
  if (names.toSorted().join(';') !== headerList) refuse('malformed', 'The signed headers are not in order.');
  const mustBeSigned = (name: string): boolean => {
    if (name === 'content-type') return dialect.mustSignContentType;
    // The payload hash is signed in any case, as the last line.
    return name.startsWith(dialect.headerPrefix) && name !== contentHashHeader(dialect);
  };
  const parts = {
    method: request.method,
    path: encodePath(request.path),
    query: request.query.map((pair) => literal(...pair)),
    headers: listedHeaders(request, names, mustBeSigned).map(([name, value]) =>
      // Signers also turn a tab into a space, but Ceph does not.
      literal(name, dialect.collapsesSpaces ? value.replace(/ +/g, ' ') : value),
    ),
  };
  return (payloadHash) => signedText(scope, canonicalRequest({ ...parts, payloadHash }));
}

function bodyHash({ body }: Received): string {
  return native.hexDigest('sha256', body ?? '');
}

function bodyOpener(
  dialect: Rules,
  request: Received,
  stated: string | undefined,
  seed: Omit<Seed, 'key'>,
): Claim['openBody'] {
  if (stated === undefined || stated === UNSIGNED_PAYLOAD) return undefined;
  if (!CONTENT_HASH.test(stated)) refuse('malformed', `${contentHashHeader(dialect)} is not a payload hash.`);
  return (body, key) => {
    if (stated.startsWith('STREAMING-')) {
      if (!dialect.decodeChunks) refuse('body-mismatch', `${dialect.name} takes no body in chunks.`);
      return dialect.decodeChunks(stated, body, request.headers, { ...seed, key });
    }
    if (stated !== bodyHash(request)) refuse('body-mismatch', 'The body does not have the signed SHA-256.');
    return { pieces: [body], trailers: [] };
  };
}
