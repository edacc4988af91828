import { DIGEST, Encoding } from '../../engines/template.js';
import { describe, type Warn } from '../../errors.js';
import { type Address, badBucket, type Placement } from '../../signing/location.js';
import { keyPlaceholder, urlLine } from '../../signing/output.js';
import { literals, type Parameter, verbatim } from '../../signing/parameter.js';
import { UNSIGNED_PAYLOAD } from '../../signing/payload-hash.js';
import type { Context, Draft, FormScheme, Provider, Texts } from '../../signing/provider.js';
import { MAX_V4_LIFETIME } from '../v4/signing.js';
import { signingKey } from '../v4/signing-key.js';
import { credentialOf, formatTimestamp, scopeOf, stringToSign } from '../v4/string-to-sign.js';
import { additionalHeaders, canonicalQuery, canonicalRequest, OSS4 } from './canonical-request.js';

const prefixed = (...names: string[]): Set<string> => new Set(names.map((name) => OSS4.headerPrefix + name));

/** All that OSS reads from a form. It asks for a condition only on those that sign. */
const OWN_FIELDS = /^(?:key|callback|expires|cache-control|(?:content-|success_action_|x-oss-|x:).+)$/;

export const signing: Provider = {
  name: OSS4.name,
  lacks: ['chunks'],
  hash: 'sha256',
  // People write the region as its host does, too.
  scopeRegion: (region) => region.replace(/^oss-|-internal$/g, ''),
  serviceHost: (region) => `oss-${region.replace(/^oss-/, '')}.aliyuncs.com`,
  place,
  keyEncoding: Encoding.path,
  maxKeyBytes: 1023,
  maxLifetime: MAX_V4_LIFETIME,
  reservedQuery: prefixed(
    'signature-version',
    'credential',
    'date',
    'expires',
    'additional-headers',
    'security-token',
    'signature',
  ),
  reservedHeaders: prefixed('date', 'security-token', 'content-sha256'),
  headerPrefix: OSS4.headerPrefix,
  minPartSize: 100 * 1024,
  checksumHeaders: { md5: 'content-md5' },
  policyRules: { freeFields: OWN_FIELDS, takesLists: true },
  checkKey: warnOfLeadingSlash,
  signedHeaderValue: (value) => value,
  keyRecipe: (context) => signingKey(scopeOf(OSS4, context), context.credentials.secretAccessKey),
  url: urlTexts,
  header: headerTexts,
  addedHeaders,
  form: formScheme,
};

function place({ bucket }: Address): Placement {
  if (bucket !== undefined) return {};
  throw badBucket(
    ({ option }) =>
      `An OSS signature covers the bucket, so give ${option('bucket', 'it')}. A custom domain goes in ${option('publicUrl')}.`,
  );
}

function warnOfLeadingSlash(key: string, warn?: Warn): void {
  if (key[0] !== '/' && key[0] !== '\\') return;
  warn?.('KEY_NOT_STORED', `The key ${describe(key)} starts with a slash or a backslash, which oss refuses.`);
}

function dateAndToken({ time, credentials: { sessionToken } }: Context): Record<string, string> {
  return {
    'x-oss-date': formatTimestamp(time),
    ...(sessionToken && { 'x-oss-security-token': sessionToken }),
  };
}

/** The signing parameters that a URL and a form have in common. */
function identity(context: Context): Record<string, string> {
  return {
    'x-oss-signature-version': OSS4.algorithm,
    'x-oss-credential': credentialOf(scopeOf(OSS4, context), context),
    ...dateAndToken(context),
  };
}

function addedHeaders(context: Context): Record<string, string> {
  return { ...dateAndToken(context), 'x-oss-content-sha256': UNSIGNED_PAYLOAD };
}

/** The signed path names the bucket, so the host goes unsigned, as in the vendor's SDKs. */
function withoutHost({ headers }: Draft): Parameter[] {
  return headers.filter(({ name }) => name !== 'host');
}

function signedTexts({ method, query, headers }: Draft, context: Context): Omit<Texts, 'output'> {
  const bucket = context.location.bucket as string;
  return {
    canonical: canonicalRequest({ method, bucket, key: keyPlaceholder(Encoding.path), query, headers }),
    stringToSign: stringToSign(scopeOf(OSS4, context), DIGEST),
  };
}

function urlTexts(draft: Draft, context: Context): Texts {
  const headers = withoutHost(draft);
  const listed = additionalHeaders(headers);
  const query = [
    ...draft.query,
    ...literals({ ...identity(context), ...(listed && { 'x-oss-additional-headers': listed }) }),
    verbatim('x-oss-expires', draft.lifetime),
  ];
  return {
    ...signedTexts({ ...draft, query, headers }, context),
    output: urlLine(
      context.location,
      signing.keyEncoding,
      `${canonicalQuery(query)}&x-oss-signature=${DIGEST}`,
    ),
  };
}

function headerTexts(draft: Draft, context: Context): Texts {
  const headers = [...withoutHost(draft), ...literals(addedHeaders(context))];
  const listed = additionalHeaders(headers);
  const authorization =
    `${OSS4.algorithm} Credential=${credentialOf(scopeOf(OSS4, context), context)},` +
    `${listed && `AdditionalHeaders=${listed},`}Signature=${DIGEST}`;
  return {
    ...signedTexts({ ...draft, headers }, context),
    output: `${urlLine(context.location, signing.keyEncoding, canonicalQuery(draft.query))}${authorization}\n`,
  };
}

function formScheme(context: Context): FormScheme {
  const fields = identity(context);
  return {
    fields,
    conditions: fields,
    signatureField: 'x-oss-signature',
    stringToSign: (policy) => policy.toString('base64'),
  };
}
