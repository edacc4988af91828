import { native } from '../../engines/native.js';
import { encodePath } from '../../engines/percent-encoding.js';
import { literal } from '../../signing/parameter.js';
import type { Received } from '../../verify/receive.js';
import { type Claim, checkPeriod, checkSkew, type SignedText } from '../claims/claim.js';
import { single } from '../claims/pairs.js';
import { listedHeaders } from '../claims/signed-headers.js';
import { refuse } from '../claims/verdict.js';
import { decodeChunks } from '../s3/chunked/decoder.js';
import { SignatureChain } from '../s3/chunked/signature-chain.js';
import { canonicalHeaderValue, canonicalRequest, UNSIGNED_PAYLOAD } from './canonical-request.js';
import type { Dialect } from './dialect.js';
import { checkAlgorithm, readAuthorization, readLifetime, readSigner, signedText } from './scope-claims.js';
import { contentHashHeader } from './signing.js';
import type { Scope } from './string-to-sign.js';

const CONTENT_HASH = /^(?:[\da-f]{64}|UNSIGNED-PAYLOAD|STREAMING-[\w-]+)$/;

export function v4HeaderClaim(dialect: Dialect, request: Received): Claim {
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
    openBody: bodyOpener(
      dialect,
      request,
      stated,
      (key) => new SignatureChain(scope, key, signature, native),
    ),
  };
}

export function v4UrlClaim(dialect: Dialect, request: Received): Claim {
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
    openBody: bodyOpener(
      dialect,
      request,
      stated,
      (key) => new SignatureChain(scope, key, signature, native),
    ),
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
      literal(name, canonicalHeaderValue(dialect, value)),
    ),
  };
  return (payloadHash) => signedText(scope, canonicalRequest({ ...parts, payloadHash }));
}

function bodyHash({ body }: Received): string {
  return native.hexDigest('sha256', body ?? '');
}

function bodyOpener(
  dialect: Dialect,
  request: Received,
  stated: string | undefined,
  startChain: (key: Uint8Array) => SignatureChain,
): Claim['openBody'] {
  if (stated === undefined || stated === UNSIGNED_PAYLOAD) return undefined;
  if (!CONTENT_HASH.test(stated)) refuse('malformed', `${contentHashHeader(dialect)} is not a payload hash.`);
  return (body, key) => {
    if (stated.startsWith('STREAMING-')) {
      if (!dialect.takesChunks) refuse('body-mismatch', `${dialect.name} takes no body in chunks.`);
      return decodeChunks(stated, body, request.headers, startChain(key));
    }
    if (stated !== bodyHash(request)) refuse('body-mismatch', 'The body does not have the signed SHA-256.');
    return { pieces: [body], trailers: [] };
  };
}
