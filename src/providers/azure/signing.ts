import { encodeLoosely } from '../../engines/percent-encoding.js';
import { BASE64_DIGEST, Encoding, placeholder } from '../../engines/template.js';
import { SignpoolError } from '../../errors.js';
import { MAX_KEY_BYTES, MAX_SKEW_SECONDS } from '../../signing/limits.js';
import { keyPlaceholder } from '../../signing/output.js';
import { literal, type Pair, type Parameter, queryAsGiven } from '../../signing/parameter.js';
import type { Context, Draft, Provider, Texts } from '../../signing/provider.js';
import { badEntry } from '../../signing/request/entries.js';
import { toByteString } from '../../signing/signed-request.js';
import { type AzureKeys, readAzureCredentials } from './credentials.js';
import { placeOnAzure, refuseOtherBlob } from './names.js';
import { operationOf, permissionsFor } from './permissions.js';
import {
  formatTime,
  QUERY_FIELDS,
  RESPONSE_FIELDS,
  resourceOf,
  sasKey,
  stringToSign,
  VERSION,
} from './sas.js';

/** The fields of a token that a request's query may set. */
const CALLERS_FIELDS = ['spr', 'sip', 'ses', ...RESPONSE_FIELDS];
/** What each makes a token for. */
export const KINDS_OF_VERSION = { snapshot: 'bs', versionid: 'bv' };

/** By the names that the other stores give them, and in any case. */
const OWN_NAMES = new Map([
  ['response-cache-control', 'rscc'],
  ['response-content-disposition', 'rscd'],
  ['response-content-encoding', 'rsce'],
  ['response-content-language', 'rscl'],
  ['response-content-type', 'rsct'],
  ...[...CALLERS_FIELDS, ...Object.keys(KINDS_OF_VERSION)].map((name): Pair => [name, name]),
]);

export const signing: Provider = {
  name: 'azure',
  lacks: ['headerSignatures', 'signedHeaders', 'signedBody', 'forms', 'parts', 'chunks'],
  hash: 'sha256',
  defaultRegion: 'auto',
  serviceHost: () => undefined,
  place: placeOnAzure,
  placesByCredentials: true,
  keyEncoding: Encoding.loosePath,
  maxKeyBytes: MAX_KEY_BYTES,
  // Azure sets no limit. Ten years still catches milliseconds passed as seconds, from four days up.
  maxLifetime: 3650 * 86_400,
  needsLifetime: true,
  reservedQuery: new Set([
    ...QUERY_FIELDS.filter((name) => !CALLERS_FIELDS.includes(name)),
    'ss',
    'srt',
    'sig',
  ]),
  reservedHeaders: new Set(),
  headerPrefix: 'x-ms-',
  minPartSize: 1,
  checksumHeaders: {},
  checkKey: refuseOtherBlob,
  readCredentials: readAzureCredentials,
  readQuery,
  operationOf,
  signedHeaderValue: (value) => value,
  keyRecipe: ({ credentials }) => sasKey(credentials.secretAccessKey),
  url: urlTexts,
};

function readQuery(query: Pair[]): Pair[] {
  const seen = new Set<string>();
  return query.map(([given, value]) => {
    const own = OWN_NAMES.get(given.toLowerCase());
    const name = own ?? given.toLowerCase();
    if (name === 'response-expires')
      throw new SignpoolError('UNSUPPORTED', 'azure cannot set the Expires of a response.');
    if (seen.has(name)) throw badEntry('query', given, 'is given twice');
    // A line break would shift the signed fields, and an empty version would stand for the latest.
    if (own && (value === '' || /[\r\n]/.test(value)))
      throw badEntry('query', given, 'must be one line of text');
    seen.add(name);
    return [own ?? given, value];
  });
}

function urlTexts(draft: Draft, context: Context): Texts {
  const { location, credentials } = context;
  const [version, another] = draft.query.filter(({ name }) => Object.hasOwn(KINDS_OF_VERSION, name));
  if (another) throw badEntry('query', 'snapshot', 'cannot go with a version');
  const isField = ({ name }: Parameter): boolean => CALLERS_FIELDS.includes(name);
  const fields = [...ownFields(draft, context, version), ...draft.query.filter(isField)].sort(
    (a, b) => QUERY_FIELDS.indexOf(a.name) - QUERY_FIELDS.indexOf(b.name),
  );
  const name = draft.isRoot ? undefined : keyPlaceholder(Encoding.raw);
  const token = {
    ...Object.fromEntries(fields.map((field) => [field.name, signedValue(field)])),
    resource: resourceOf(credentials.accessKeyId, location.bucket as string, name),
    snapshot: version && signedValue(version),
  };
  const address = draft.isRoot
    ? location.publicUrl.slice(0, -1)
    : location.publicUrl + keyPlaceholder(Encoding.loosePath);
  const query = queryAsGiven([
    ...draft.query.filter((parameter) => !isField(parameter)),
    ...fields.map(loosely),
  ]);
  return {
    canonical: '',
    stringToSign: stringToSign(token),
    output: `${address}?${query}&sig=${BASE64_DIGEST}\n`,
  };
}

function ownFields(draft: Draft, { time, credentials }: Context, version?: Parameter): Parameter[] {
  const { method, isRoot, operation, lifetime } = draft;
  const letters = permissionsFor({ method, isRoot, operation, hasVersion: version?.name === 'versionid' });
  if (!letters) {
    const what = isRoot ? 'a container, but to list it' : 'a blob';
    throw new SignpoolError('UNSUPPORTED', `azure has no SAS for this ${method} on ${what}.`);
  }
  const fields = {
    sv: VERSION,
    // A start would be refused by a server whose clock is behind ours, so only a token for later has one.
    st: time > Date.now() / 1000 + MAX_SKEW_SECONDS ? formatTime(time) : undefined,
    se: formatTime(time + Number(lifetime)),
    sr: isRoot ? 'c' : version ? KINDS_OF_VERSION[version.name as keyof typeof KINDS_OF_VERSION] : 'b',
    sp: letters[0],
    ...(credentials as AzureKeys).delegation,
  };
  return Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : literal(name, value)));
}

function signedValue({ raw, slot }: Parameter): string {
  return slot === undefined ? toByteString(raw) : raw;
}

/** As Azure's SDK escapes a token's fields. */
function loosely(field: Parameter): Parameter {
  const { raw, slot } = field;
  return {
    ...field,
    encoded: slot === undefined ? encodeLoosely(raw) : placeholder(slot, Encoding.looseComponent),
  };
}
