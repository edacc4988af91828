import { DIGEST, Encoding } from '../../engines/template.js';
import { MAX_KEY_BYTES } from '../../signing/limits.js';
import { objectPath, urlLine } from '../../signing/output.js';
import {
  literal,
  literals,
  type Parameter,
  queryAsGiven,
  sortedQuery,
  verbatim,
} from '../../signing/parameter.js';
import { EMPTY_PAYLOAD_HASH, UNSIGNED_PAYLOAD } from '../../signing/payload-hash.js';
import type { Context, Draft, FormScheme, Provider, Texts } from '../../signing/provider.js';
import { canonicalHeaderValue, canonicalRequest, signedHeaders } from './canonical-request.js';
import type { Dialect } from './dialect.js';
import { signingKey } from './signing-key.js';
import { credentialOf, formatTimestamp, scopeOf, stringToSign } from './string-to-sign.js';

export const MAX_V4_LIFETIME = 604_800;

const SIGNING_PARAMETERS = ['algorithm', 'credential', 'date', 'expires', 'signedheaders', 'signature'];

export type V4Provider = Provider & Required<Pick<Provider, 'header' | 'addedHeaders' | 'form'>>;

export function v4Provider(dialect: Dialect): V4Provider {
  const prefixed = (names: string[]): Set<string> =>
    new Set(names.map((name) => dialect.headerPrefix + name));
  return {
    ...dialect,
    lacks: dialect.takesChunks ? [] : ['chunks'],
    hash: 'sha256',
    maxKeyBytes: MAX_KEY_BYTES,
    maxLifetime: MAX_V4_LIFETIME,
    reservedQuery: prefixed([...SIGNING_PARAMETERS, 'security-token']),
    reservedHeaders: prefixed(['date', 'security-token']),
    contentHashHeader: contentHashHeader(dialect),
    signedHeaderValue: (value) => canonicalHeaderValue(dialect, value),
    keyRecipe: (context) => signingKey(scopeOf(dialect, context), context.credentials.secretAccessKey),
    url: (draft, context) => urlTexts(dialect, draft, context),
    header: (draft, context) => headerTexts(dialect, draft, context),
    addedHeaders: (context) => addedHeaders(dialect, context),
    form: (context) => formScheme(dialect, context),
  };
}

export function contentHashHeader(dialect: Dialect): string {
  return `${dialect.headerPrefix}content-sha256`;
}

function tokenOf(
  dialect: Dialect,
  { credentials: { sessionToken }, location }: Context,
): Record<string, string> {
  return sessionToken ? { [location.tokenParameter ?? dialect.tokenParameter]: sessionToken } : {};
}

function withLowerCaseNames(values: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name.toLowerCase(), value]));
}

/** The signing parameters that a URL and a form have in common. */
function identity(dialect: Dialect, context: Context): Record<string, string> {
  const { queryPrefix, algorithm } = dialect;
  const scope = scopeOf(dialect, context);
  return {
    [`${queryPrefix}Algorithm`]: algorithm,
    [`${queryPrefix}Credential`]: credentialOf(scope, context),
    [`${queryPrefix}Date`]: scope.timestamp,
    ...tokenOf(dialect, context),
  };
}

function addedHeaders(dialect: Dialect, context: Context): Record<string, string> {
  return {
    [`${dialect.headerPrefix}date`]: formatTimestamp(context.time),
    ...withLowerCaseNames(tokenOf(dialect, context)),
  };
}

function urlTexts(dialect: Dialect, draft: Draft, context: Context): Texts {
  const { queryPrefix, keyEncoding } = dialect;
  const isContentHash = ({ name }: Parameter): boolean => name.toLowerCase() === contentHashHeader(dialect);
  // Servers take the payload hash from the query too, where the AWS SDK puts it.
  const { method, payloadHash = draft.query.find(isContentHash)?.encoded ?? UNSIGNED_PAYLOAD } = draft;
  // A content hash that is sent always follows the payload hash, which an item may have overridden.
  const following = (sent: Parameter): Parameter =>
    isContentHash(sent) ? verbatim(sent.name, payloadHash) : sent;
  const headers = draft.headers.map(following);
  const query = [
    ...literals(identity(dialect, context)),
    verbatim(`${queryPrefix}Expires`, draft.lifetime),
    literal(`${queryPrefix}SignedHeaders`, signedHeaders(headers)),
    ...draft.query.map(following),
  ];
  const sent = dialect.keepsQueryOrder ? queryAsGiven(query) : sortedQuery(query);
  const path = objectPath(context.location, Encoding.path);
  return {
    canonical: canonicalRequest({ method, path, query, headers, payloadHash }),
    stringToSign: stringToSign(scopeOf(dialect, context), DIGEST),
    output: urlLine(context.location, keyEncoding, `${sent}&${queryPrefix}Signature=${DIGEST}`),
  };
}

function headerTexts(dialect: Dialect, draft: Draft, context: Context): Texts {
  const { method, query, payloadHash = EMPTY_PAYLOAD_HASH } = draft;
  const scope = scopeOf(dialect, context);
  const hashName = contentHashHeader(dialect);
  const headers = [
    ...draft.headers.filter(({ name }) => name !== hashName),
    ...literals(addedHeaders(dialect, context)),
    verbatim(hashName, payloadHash),
  ];
  const path = objectPath(context.location, Encoding.path);
  const authorization =
    `${dialect.algorithm} Credential=${credentialOf(scope, context)}, ` +
    `SignedHeaders=${signedHeaders(headers)}, Signature=${DIGEST}`;
  return {
    canonical: canonicalRequest({ method, path, query, headers, payloadHash }),
    stringToSign: stringToSign(scope, DIGEST),
    output: `${urlLine(context.location, dialect.keyEncoding, sortedQuery(query))}${authorization}\n`,
  };
}

function formScheme(dialect: Dialect, context: Context): FormScheme {
  const { lowerCaseFormFields, headerPrefix, queryPrefix } = dialect;
  const named = identity(dialect, context);
  const fields = lowerCaseFormFields ? withLowerCaseNames(named) : named;
  return {
    fields,
    conditions: fields,
    signatureField: lowerCaseFormFields ? `${headerPrefix}signature` : `${queryPrefix}Signature`,
    stringToSign: (policy) => policy.toString('base64'),
  };
}
