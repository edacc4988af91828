import { describe } from '../../errors.js';
import { takesNoSubdomain } from '../../signing/location.js';
import { type Claim, checkPeriod, type Signatures } from '../claims/claim.js';
import { single } from '../claims/pairs.js';
import type { Destination, Received } from '../claims/received.js';
import { refuse } from '../claims/verdict.js';
import { takeHostApart } from '../hosts.js';
import { AZURE_HOSTS, reachesAnotherBlob } from './names.js';
import { operationOf, permissionsFor } from './permissions.js';
import {
  FIRST_WITH_DELEGATION,
  OLDEST_VERSION,
  QUERY_FIELDS,
  resourceOf,
  sasKey,
  stringToSign,
  type Token,
} from './sas.js';

/** Fields whose meaning only the service knows. */
const UNCHECKED = {
  si: 'a stored access policy',
  sip: "the client's address",
  suoid: "a user's access lists",
  sduoid: 'a delegated user',
  srh: 'headers',
  srq: 'parameters',
  sdd: 'a directory',
  ss: 'a whole account',
};
const NAMES = [...QUERY_FIELDS, 'ss', 'sig', 'snapshot', 'versionid', 'comp', 'deletetype'];
const ISO_TIME = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d(?:\.\d{1,7})?)?Z)?$/;

export const signatures: Signatures = {
  // Other stores' URLs may have a `sig` of the caller's.
  isInQuery: (names) => names.has('sig') && names.has('sv'),
  url: sasClaim,
  uncheckedKind: ({ headers }) =>
    headers.get('authorization')?.startsWith('SharedKey') ? "Azure's Shared Key signature" : undefined,
};

function sasClaim(request: Received, destination: Destination): Claim {
  const token = readToken(request);
  const { account, container, name } = addressOf(request, destination);
  const { sr, versionid, snapshot, skoid } = token;
  const version = sr === 'bv' ? versionid : sr === 'bs' ? snapshot : undefined;
  const resource = resourceOf(account, container, sr === 'c' ? undefined : name);
  const signature = Buffer.from(token.sig as string, 'base64');
  if (signature.toString('base64') !== token.sig) refuse('malformed', 'The signature is not base64.');
  return {
    provider: 'azure',
    accessKeyId: account,
    service: 'blob',
    delegation:
      skoid === undefined
        ? undefined
        : {
            signedObjectId: skoid,
            signedStartsOn: timeIn(token, 'skt'),
            signedExpiresOn: timeIn(token, 'ske'),
          },
    key: sasKey,
    signature: signature.toString('hex'),
    texts: [() => ({ stringToSign: stringToSign({ ...token, resource, snapshot: version }) })],
    resource: { bucket: container, key: name },
    checkTime(now) {
      const seconds = (field: string): number => Number(timeIn(token, field)) / 1000;
      checkPeriod(now, token.st ? seconds('st') : 0, seconds('se'));
      if (skoid) checkPeriod(now, seconds('skt'), seconds('ske'));
    },
    checkGrant: () => checkGrant(request, token, name),
  };
}

function readToken({ query }: Received): Token {
  const lowerCase = query.map(([name, value]) => [name.toLowerCase(), value] as const);
  const token: Token = Object.fromEntries(
    NAMES.map((name) => [name, single(lowerCase, name, '') || undefined]),
  );
  for (const [name, what] of Object.entries(UNCHECKED)) {
    if (token[name])
      refuse('scope-mismatch', `The SAS is bound to ${what} (${name}), which cannot be checked.`);
  }
  const { sv = '', sr = '', skoid } = token;
  if (!/^\d{4}-\d\d-\d\d$/.test(sv) || sv < (skoid ? FIRST_WITH_DELEGATION : OLDEST_VERSION))
    refuse('malformed', `The service version ${describe(sv)} is not known.`);
  if (!['b', 'c', 'bs', 'bv'].includes(sr) || !token.sp || !token.sig)
    refuse('malformed', 'The SAS needs sr, sp and sig.');
  if (Object.values(token).some((value) => value?.includes('\n')))
    refuse('malformed', 'A field of the SAS has a line break.');
  return token;
}

function timeIn(token: Token, name: string): Date {
  const time = new Date(ISO_TIME.test(token[name] ?? '') ? (token[name] as string) : Number.NaN);
  return Number.isNaN(time.getTime()) ? refuse('malformed', `${name} is not a time in UTC.`) : time;
}

/** The signature covers the account and not the host, so the address must name it. */
function addressOf(
  { hostname = '', path }: Received,
  { resources }: Destination,
): Record<'account' | 'container' | 'name', string> {
  const segments = path.split('/').slice(1);
  const account = takesNoSubdomain(hostname)
    ? segments.shift()
    : takeHostApart(hostname, AZURE_HOSTS)?.account;
  const [container, ...rest] = segments;
  if (!account || !container || resources.length === 0)
    refuse('scope-mismatch', 'The address does not name an account and a container under the endpoint.');
  if (reachesAnotherBlob(path)) refuse('malformed', 'The path would reach another blob than it names.');
  return { account, container, name: rest.join('/') };
}

function checkGrant({ method, query, scheme }: Received, token: Token, name: string): void {
  const { sp = '', sr, spr, versionid, snapshot } = token;
  const letters = permissionsFor({
    method,
    isRoot: name === '',
    operation: operationOf(query),
    hasVersion: versionid !== undefined,
  });
  if (![...(letters ?? '')].some((letter) => sp.includes(letter)))
    refuse('scope-mismatch', `The permissions ${describe(sp)} do not allow this ${method}.`);
  const kind = versionid && snapshot ? undefined : versionid ? 'bv' : snapshot ? 'bs' : 'b';
  if (sr !== 'c' && sr !== kind)
    refuse('unsigned-parameter', 'The SAS is not for this version or snapshot of the blob.');
  if (spr === 'https' && scheme !== 'https')
    refuse('scope-mismatch', 'The SAS is for https only. If the request came so, give its whole URL.');
}
