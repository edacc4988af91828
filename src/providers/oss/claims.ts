import { encodePath } from '../../engines/percent-encoding.js';
import { literal } from '../../signing/parameter.js';
import { UNSIGNED_PAYLOAD } from '../../signing/payload-hash.js';
import { type Claim, checkPeriod, checkSkew, type Signatures } from '../claims/claim.js';
import { single, splitNames } from '../claims/pairs.js';
import type { Destination, Received, Resource } from '../claims/received.js';
import { namedHeaders } from '../claims/signed-headers.js';
import { refuse } from '../claims/verdict.js';
import {
  checkAlgorithm,
  readAuthorization,
  readLifetime,
  readSigner,
  scopedFormClaim,
  signedText,
} from '../v4/scope-claims.js';
import type { Scope } from '../v4/string-to-sign.js';
import { additionalHeaders, canonicalRequest, isAlwaysSigned, OSS4 } from './canonical-request.js';
import { OSS_DOMAIN } from './hosts.js';

const CONTENT_HASH = 'x-oss-content-sha256';

export const signatures: Signatures = {
  scheme: `${OSS4.algorithm} `,
  isInQuery: (names) => names.has('x-oss-signature'),
  field: 'x-oss-signature',
  v2Prefix: 'OSS',
  header: ossHeaderClaim,
  url: ossUrlClaim,
  form: (request) => scopedFormClaim(OSS4, request, 'signature-version'),
};

function ossHeaderClaim(request: Received, destination: Destination): Claim {
  const { scope, time, identity, parts } = readAuthorization(OSS4, request, 'AdditionalHeaders');
  if (!request.headers.has(CONTENT_HASH))
    refuse('unsigned-header', `The header ${CONTENT_HASH} must be sent.`);
  return {
    ...identity,
    ...signedParts(scope, request, single(parts, 'AdditionalHeaders', ''), destination),
    signature: single(parts, 'Signature'),
    checkTime: (now) => checkSkew(now, time),
  };
}

function ossUrlClaim(request: Received, destination: Destination): Claim {
  const parameter = (name: string, byDefault?: string): string =>
    single(request.query, `x-oss-${name}`, byDefault);
  checkAlgorithm(OSS4, parameter('signature-version'));
  const { scope, time, identity } = readSigner(OSS4, parameter('credential'), parameter('date'));
  const lifetime = readLifetime(request, 'x-oss-expires');
  const query = request.query.filter(([name]) => name !== 'x-oss-signature');
  return {
    ...identity,
    ...signedParts(scope, { ...request, query }, parameter('additional-headers', ''), destination),
    signature: parameter('signature'),
    checkTime: (now) => checkPeriod(now, time, time + lifetime),
  };
}

/** The signature covers the bucket and need not cover the host, so an address may have only one reading. */
function resourceOf(request: Received, { resources, demandedBucket: bucket }: Destination): Resource {
  const [only, another] = resources;
  if (only && !another) return only;
  // A host of no known form is a custom domain, unless it is the vendor's.
  if (only && bucket !== undefined && !request.hostname?.endsWith(OSS_DOMAIN))
    return { bucket, key: request.path.slice(1) };
  return refuse(
    'scope-mismatch',
    'The address does not say which bucket it is for. Give endpoint, or for a custom domain bucket.',
  );
}

function signedParts(
  scope: Scope,
  request: Received,
  headerList: string,
  destination: Destination,
): Pick<Claim, 'texts' | 'resource'> {
  if (single(request.headers, CONTENT_HASH, UNSIGNED_PAYLOAD) !== UNSIGNED_PAYLOAD)
    refuse('malformed', `${CONTENT_HASH} must be ${UNSIGNED_PAYLOAD}.`);
  const names = [...splitNames(headerList), ...[...request.headers.keys()].filter(isAlwaysSigned)];
  const headers = namedHeaders(request, names).map((pair) => literal(...pair));
  if (additionalHeaders(headers) !== headerList)
    refuse('malformed', 'The additional headers are not in order.');
  const resource = resourceOf(request, destination);
  const canonical = canonicalRequest({
    method: request.method,
    bucket: encodePath(resource.bucket),
    key: encodePath(resource.key),
    query: request.query.map((pair) => literal(...pair)),
    headers,
  });
  return { resource, texts: [() => signedText(scope, canonical)] };
}
