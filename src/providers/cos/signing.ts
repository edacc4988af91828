import { encodeComponent } from '../../engines/percent-encoding.js';
import { DIGEST, Encoding } from '../../engines/template.js';
import { describe, SignpoolError } from '../../errors.js';
import { objectPath, urlLine } from '../../signing/output.js';
import { literals, type Parameter, sortedQuery } from '../../signing/parameter.js';
import type { Context, Draft, FormScheme, Provider, Texts } from '../../signing/provider.js';
import { httpString, nameList, signedName } from './http-string.js';
import { placeOnCos, refuseRootKey } from './names.js';
import { COS_TOKEN, SIGNATURE_PARTS, signKey, stringToSign } from './signature.js';

const CLOCK_SKEW_SECONDS = 60;

export const signing: Provider = {
  name: 'cos',
  lacks: ['chunks'],
  hash: 'sha1',
  serviceHost: (region) => `cos.${region}.myqcloud.com`,
  place: placeOnCos,
  keyEncoding: Encoding.path,
  maxKeyBytes: 850,
  // COS sets no limit. Ten years still catches milliseconds passed as seconds, from four days up.
  maxLifetime: 3650 * 86_400,
  needsLifetime: true,
  reservedQuery: new Set([...SIGNATURE_PARTS, COS_TOKEN]),
  reservedHeaders: new Set([COS_TOKEN]),
  headerPrefix: 'x-cos-',
  takesAnyHeaderText: true,
  minPartSize: 2 ** 20,
  checksumHeaders: { md5: 'content-md5' },
  checkKey: refuseRootKey,
  signedHeaderValue: (value) => value,
  keyRecipe: (context, lifetime) => signKey(keyTime(context, lifetime), context.credentials.secretAccessKey),
  url: urlTexts,
  header: headerTexts,
  addedHeaders: tokenOf,
  form: formScheme,
};

function keyTime({ time, fromClock }: Context, lifetime: number): string {
  return `${fromClock ? time - CLOCK_SKEW_SECONDS : time};${time + lifetime}`;
}

function tokenOf({ credentials: { sessionToken } }: Context): Record<string, string> {
  return sessionToken ? { [COS_TOKEN]: sessionToken } : {};
}

function refuseCaseTwins(query: Parameter[]): void {
  const spellings = new Map<string, string>();
  for (const { name } of query) {
    const signedAs = signedName(name);
    if ((spellings.get(signedAs) ?? name) !== name) {
      throw new SignpoolError(
        'INVALID_QUERY',
        `COS ignores case in names, so ${describe(name)} is given twice.`,
      );
    }
    spellings.set(signedAs, name);
  }
}

function signedTexts(
  draft: Draft,
  context: Context,
  encode: (value: string) => string,
): Omit<Texts, 'output'> & { signature: string } {
  const { method, query, headers } = draft;
  refuseCaseTwins(query);
  const time = keyTime(context, Number(draft.lifetime));
  const known = ['sha1', context.credentials.accessKeyId, time, time, nameList(headers), nameList(query)];
  const values = [...known.map(encode), DIGEST];
  return {
    canonical: httpString({ method, path: objectPath(context.location, Encoding.raw), query, headers }),
    stringToSign: stringToSign(time, DIGEST),
    signature: SIGNATURE_PARTS.map((name, index) => `${name}=${values[index]}`).join('&'),
  };
}

function urlTexts(draft: Draft, context: Context): Texts {
  const { signature, ...texts } = signedTexts(draft, context, encodeComponent);
  const unsignedToken = sortedQuery(literals(tokenOf(context)));
  const query = [signature, sortedQuery(draft.query), unsignedToken].filter(Boolean).join('&');
  return { ...texts, output: urlLine(context.location, signing.keyEncoding, query) };
}

function headerTexts(draft: Draft, context: Context): Texts {
  const headers = [...draft.headers, ...literals(tokenOf(context))];
  const { signature, ...texts } = signedTexts({ ...draft, headers }, context, (value) => value);
  const url = urlLine(context.location, signing.keyEncoding, sortedQuery(draft.query));
  return { ...texts, output: `${url}${signature}\n` };
}

function formScheme(context: Context, lifetime: number): FormScheme {
  const time = keyTime(context, lifetime);
  const identity = {
    'q-sign-algorithm': 'sha1',
    'q-ak': context.credentials.accessKeyId,
    ...tokenOf(context),
  };
  return {
    fields: { ...identity, 'q-key-time': time },
    conditions: { ...identity, 'q-sign-time': time },
    signatureField: 'q-signature',
    stringToSign: (policy, { hexDigest }) => hexDigest('sha1', policy),
  };
}
