import { DIGEST, Encoding } from '../../engines/template.js';
import { objectPath, urlLine } from '../output.js';
import { literal, literals, type Parameter, sortedQuery } from '../parameter.js';
import type { Context, Draft, FormScheme, Provider, Texts } from '../provider.js';
import {
  canonicalHeaderValue,
  canonicalRequest,
  EMPTY_PAYLOAD_HASH,
  signedHeaders,
  UNSIGNED_PAYLOAD,
} from './canonical-request.js';
import type { Dialect } from './dialects.js';
import { signingKey } from './signing-key.js';
import { credentialScope, formatTimestamp, type Scope, stringToSign } from './string-to-sign.js';

export const MAX_V4_LIFETIME = 604_800;

const SIGNING_PARAMETERS = ['algorithm', 'credential', 'date', 'expires', 'signedheaders', 'signature'];

export function v4Provider(dialect: Dialect): Provider {
  const prefixed = (names: string[]): Set<string> =>
    new Set(names.map((name) => dialect.headerPrefix + name));
  return {
    name: dialect.name,
    hash: 'sha256',
    serviceHost: dialect.serviceHost,
    keyEncoding: dialect.keyEncoding,
    maxLifetime: MAX_V4_LIFETIME,
    keyDependsOnLifetime: false,
    reservedQuery: prefixed([...SIGNING_PARAMETERS, 'security-token']),
    reservedHeaders: prefixed(['date', 'security-token']),
    contentHashHeader: contentHashHeader(dialect),
    minPartSize: 5 * 2 ** 20,
    checksumHeaders: dialect.checksumHeaders,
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

function scopeOf(dialect: Dialect, { time, region, service = dialect.service }: Context): Scope {
  return { dialect, timestamp: formatTimestamp(time), region, service };
}

function credentialOf(scope: Scope, { credentials }: Context): string {
  return `${credentials.accessKeyId}/${credentialScope(scope)}`;
}

/** The signing parameters that a URL and a form have in common. */
function identity(scope: Scope, context: Context): Record<string, string> {
  const { queryPrefix, algorithm, tokenParameter } = scope.dialect;
  const { sessionToken } = context.credentials;
  return {
    [`${queryPrefix}Algorithm`]: algorithm,
    [`${queryPrefix}Credential`]: credentialOf(scope, context),
    [`${queryPrefix}Date`]: scope.timestamp,
    ...(sessionToken && { [tokenParameter]: sessionToken }),
  };
}

function addedHeaders(
  dialect: Dialect,
  { time, credentials: { sessionToken } }: Context,
): Record<string, string> {
  return {
    [`${dialect.headerPrefix}date`]: formatTimestamp(time),
    ...(sessionToken && { [`${dialect.headerPrefix}security-token`]: sessionToken }),
  };
}

/** For text that percent-encoding leaves alone, and so for its placeholder. */
function verbatim(name: string, text: string): Parameter {
  return { name, raw: text, encoded: text };
}

/** A caller's content-hash header always follows the payload hash, which an item may have overridden. */
function withContentHash(dialect: Dialect, headers: Parameter[], payloadHash: string): Parameter[] {
  const name = contentHashHeader(dialect);
  return [...headers.filter((header) => header.name !== name), verbatim(name, payloadHash)];
}

function urlTexts(dialect: Dialect, draft: Draft, context: Context): Texts {
  const { method, payloadHash = UNSIGNED_PAYLOAD } = draft;
  const { queryPrefix, keyEncoding } = dialect;
  const scope = scopeOf(dialect, context);
  const sendsHash = draft.headers.some(({ name }) => name === contentHashHeader(dialect));
  const headers = sendsHash ? withContentHash(dialect, draft.headers, payloadHash) : draft.headers;
  const query = [
    ...draft.query,
    ...literals(identity(scope, context)),
    verbatim(`${queryPrefix}Expires`, draft.lifetime),
    literal(`${queryPrefix}SignedHeaders`, signedHeaders(headers)),
  ];
  const path = objectPath(context.location, Encoding.path);
  return {
    canonical: canonicalRequest({ method, path, query, headers, payloadHash }),
    stringToSign: stringToSign(scope, DIGEST),
    output: urlLine(context.location, keyEncoding, `${sortedQuery(query)}&${queryPrefix}Signature=${DIGEST}`),
  };
}

function headerTexts(dialect: Dialect, draft: Draft, context: Context): Texts {
  const { method, query, payloadHash = EMPTY_PAYLOAD_HASH } = draft;
  const scope = scopeOf(dialect, context);
  const added = literals(addedHeaders(dialect, context));
  const headers = withContentHash(dialect, [...draft.headers, ...added], payloadHash);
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
  const fieldName = (name: string): string => (dialect.lowerCaseFormFields ? name.toLowerCase() : name);
  const entries = Object.entries(identity(scopeOf(dialect, context), context));
  const fields = Object.fromEntries(entries.map(([name, value]) => [fieldName(name), value]));
  return {
    fields,
    conditions: fields,
    signatureField: fieldName(`${dialect.queryPrefix}Signature`),
    stringToSign: (policy) => policy.toString('base64'),
  };
}
