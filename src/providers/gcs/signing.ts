import { Encoding } from '../../engines/template.js';
import type { Address, Placement } from '../../signing/location.js';
import { literal, type Pair } from '../../signing/parameter.js';
import type { Context, Draft, PolicyParts, Provider } from '../../signing/provider.js';
import { badEntry } from '../../signing/request/entries.js';
import type { Dialect } from '../v4/dialect.js';
import { type V4Provider, v4Provider } from '../v4/signing.js';
import { type GoogleKeys, readGoogleCredentials } from './credentials.js';

const UNIVERSE = 'googleapis.com';
export const RSA_ALGORITHM = 'GOOG4-RSA-SHA256';

export const DIALECT: Dialect = {
  name: 'gcs',
  algorithm: 'GOOG4-HMAC-SHA256',
  keyPrefix: 'GOOG4',
  service: 'storage',
  terminator: 'goog4_request',
  headerPrefix: 'x-goog-',
  queryPrefix: 'X-Goog-',
  tokenParameter: 'X-Goog-Security-Token',
  lowerCaseFormFields: true,
  collapsesSpaces: true,
  mustSignContentType: false,
  keepsQueryOrder: true,
  keyEncoding: Encoding.path,
  defaultRegion: 'auto',
  serviceHost: () => `storage.${UNIVERSE}`,
  place,
  placesByCredentials: true,
  policyRules: { needsBucket: true },
  minPartSize: 5 * 2 ** 20,
  checksumHeaders: { md5: 'content-md5' },
};

const hmac = v4Provider(DIALECT);
const rsa = v4Provider({ ...DIALECT, algorithm: RSA_ALGORITHM });

const schemeOf = ({ credentials }: Context): V4Provider => (credentials.privateKey ? rsa : hmac);

export const signing: Provider = {
  ...hmac,
  // Google's conformance cases sign a name with slashes, and in a URL its own date header.
  headerName: /^[\w!#$%&'*+./^`|~-]+$/,
  reservedHeaders: new Set(),
  readCredentials: readGoogleCredentials,
  readQuery: (query) => query.map(withOwnName),
  url: (draft, context) => schemeOf(context).url(...asGoogleSigns(draft, context)),
  header(draft, context) {
    const taken = draft.headers.find(({ name }) => hmac.reservedHeaders.has(name));
    if (taken) throw badEntry('headers', taken.name, 'is set by signing');
    return schemeOf(context).header(...asGoogleSigns(draft, context));
  },
  form: (context, lifetime) => ({ ...schemeOf(context).form(context, lifetime), writePolicy }),
};

function place({ pathStyle = true }: Address, { universe = UNIVERSE }: Partial<GoogleKeys> = {}): Placement {
  return { pathStyle, serviceHost: `storage.${universe}` };
}

/** A version goes by its name on the other stores too, so that no URL for one gives the latest. */
function withOwnName(pair: Pair): Pair {
  return pair[0] === 'versionId' ? ['generation', pair[1]] : pair;
}

export function withoutPort(host: string): string {
  return host.replace(/:\d+$/, '');
}

/** The signed host has no port, and a bucket in the path has no slash after it. */
function asGoogleSigns(draft: Draft, context: Context): [Draft, Context] {
  const headers = draft.headers.map((header) =>
    header.name === 'host' ? literal('host', withoutPort(header.raw)) : header,
  );
  const { root, publicUrl, bucket, origin } = context.location;
  if (!draft.isRoot || !root.endsWith(`/${bucket}/`)) return [{ ...draft, headers }, context];
  const bare = root.slice(0, -1);
  const shown = publicUrl === origin + root ? origin + bare : publicUrl;
  return [
    { ...draft, headers },
    { ...context, location: { ...context.location, root: bare, publicUrl: shown } },
  ];
}

/** In the order and the spelling of Google's SDKs. */
function writePolicy({ expiration, bucket, key, fields, stated, signing }: PolicyParts): string {
  const bound = fields.filter(([name]) => !name.startsWith('x-ignore-')).map(([, condition]) => condition);
  return JSON.stringify({
    conditions: [...stated, ...bound, ...bucket, key, ...signing.toReversed()],
    expiration: expiration.replace('.000', ''),
  }).replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
