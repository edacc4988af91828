import { isOneOf } from '../../checks.js';
import { native } from '../../engines/native.js';
import { describe } from '../../errors.js';
import { literal, type Pair } from '../../signing/parameter.js';
import { covers } from '../../signing/policy-conditions.js';
import { type Claim, checkPeriod, type Identity, type Signatures } from '../claims/claim.js';
import { decode, single, splitNames, splitPairs } from '../claims/pairs.js';
import { readPolicy } from '../claims/policy.js';
import type { Received } from '../claims/received.js';
import { listedHeaders } from '../claims/signed-headers.js';
import { refuse } from '../claims/verdict.js';
import { takeHostApart } from '../hosts.js';
import { httpString, signedName } from './http-string.js';
import { COS_HOSTS } from './names.js';
import { COS_TOKEN, SIGNATURE_PARTS, signKey, stringToSign } from './signature.js';

export const signatures: Signatures = {
  scheme: 'q-',
  isInQuery: (names) => names.has('q-signature'),
  field: 'q-signature',
  header: cosHeaderClaim,
  url: cosUrlClaim,
  form: cosFormClaim,
};

function cosHeaderClaim(request: Received): Claim {
  const parts = splitPairs(single(request.headers, 'authorization'));
  if (parts.length !== SIGNATURE_PARTS.length) refuse('malformed', 'Authorization needs the seven q- parts.');
  return requestClaim(request, parts);
}

function cosUrlClaim(request: Received): Claim {
  const query = request.query.filter(([name]) => !isOneOf(SIGNATURE_PARTS, name));
  return requestClaim({ ...request, query }, request.query);
}

function cosFormClaim(request: Received): Claim {
  const { fields } = request;
  const policy = readPolicy(single(fields, 'policy'));
  const keyTime = single(fields, 'q-key-time');
  return {
    ...identity(request, [...fields]),
    texts: [() => ({ stringToSign: native.hexDigest('sha1', policy.bytes) })],
    checkTime: (now) => checkPeriod(now, ...readPeriod(keyTime)),
    form() {
      // The form's q-key-time is the policy's q-sign-time. COS lets the token go without a condition.
      const covered = new Map(fields).set('q-sign-time', fields.get('q-sign-time') ?? keyTime);
      const tokenIsBound = policy.conditions.some((condition) => covers(condition, COS_TOKEN));
      for (const name of ['q-key-time', 'q-signature', ...(tokenIsBound ? [] : [COS_TOKEN])])
        covered.delete(name);
      return { policy, fields: covered };
    },
  };
}

function identity(request: Received, parts: Pair[]): Identity & Pick<Claim, 'signature'> {
  if (single(parts, 'q-sign-algorithm') !== 'sha1') refuse('malformed', 'The algorithm must be sha1.');
  const keyTime = single(parts, 'q-key-time');
  return {
    provider: 'cos',
    accessKeyId: single(parts, 'q-ak'),
    region: takeHostApart(request.hostname ?? '', COS_HOSTS)?.region,
    service: 'cos',
    signature: single(parts, 'q-signature'),
    key: (secret) => signKey(keyTime, secret),
  };
}

function readPeriod(text: string): [start: number, end: number] {
  const [, start, end] =
    /^(\d{1,12});(\d{1,12})$/.exec(text) ?? refuse('malformed', 'A time is not START;END.');
  return [Number(start), Number(end)];
}

function requestClaim(request: Received, parts: Pair[]): Claim {
  const signTime = single(parts, 'q-sign-time');
  const periods = [signTime, single(parts, 'q-key-time')].map(readPeriod);
  const headerNames = splitNames(single(parts, 'q-header-list')).map(decode);
  const headers = listedHeaders(
    request,
    headerNames,
    (name) => name.startsWith('x-cos-') && name !== COS_TOKEN,
  );
  const canonicalRequest = httpString({
    method: request.method,
    path: request.path,
    query: listedParameters(request.query, splitNames(single(parts, 'q-url-param-list'))).map((pair) =>
      literal(...pair),
    ),
    headers: headers.map((pair) => literal(...pair)),
  });
  return {
    ...identity(request, parts),
    texts: [
      () => ({
        canonicalRequest,
        stringToSign: stringToSign(signTime, native.hexDigest('sha1', canonicalRequest)),
      }),
    ],
    checkTime(now) {
      for (const [start, end] of periods) checkPeriod(now, start, end);
    },
  };
}

/** COS itself ignores a parameter that is not listed, which would let anyone add `acl` or `versionId`. */
function listedParameters(query: Pair[], names: string[]): Pair[] {
  const listed = new Set(names);
  const extra = query.find(([name]) => !listed.has(signedName(name)) && name !== COS_TOKEN);
  if (extra)
    refuse('unsigned-parameter', `The signature does not cover the parameter ${describe(extra[0])}.`);
  const signed = query.filter(([name]) => listed.has(signedName(name)));
  if (new Set(signed.map(([name]) => signedName(name))).size < listed.size)
    refuse('malformed', 'A signed parameter was not sent.');
  return signed;
}
