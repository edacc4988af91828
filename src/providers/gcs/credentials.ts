import { createPrivateKey, type KeyObject } from 'node:crypto';
import { isRecord } from '../../checks.js';
import { SignpoolError } from '../../errors.js';
import {
  invalidField,
  type RemoteKey,
  readCredentials,
  type SigningCredentials,
} from '../../signing/credentials.js';
import { DNS_LABEL } from '../../signing/location.js';

export interface GoogleKeys extends SigningCredentials {
  /** What takes the place of googleapis.com. */
  universe?: string;
}

/** By the `type` of the files that Google's tools write. None holds a key that signs. */
const OTHER_FILES = new Map([
  ['authorized_user', "a user's login, as gcloud writes it"],
  ['external_account', 'a workload identity federation'],
  ['external_account_authorized_user', 'a workforce identity federation'],
  ['impersonated_service_account', 'an impersonated service account'],
]);

const EMAIL = /^[\w.+%:-]{1,256}@[\w.-]{1,253}$/;

/** Parsing costs as much as three signatures, and buckets often share one object. */
const parsedKeys = new WeakMap<object, { pem: unknown; key: KeyObject }>();

function invalid(message: string): SignpoolError {
  return new SignpoolError('INVALID_CREDENTIALS', message);
}

export function readGoogleCredentials(value: unknown): GoogleKeys {
  if (typeof value === 'string')
    throw invalid('The credentials are text. Give the key file parsed, not its path or its JSON.');
  if (isRecord(value) && (value.accessKeyId || value.secretAccessKey)) return readHmacKey(value);
  const given = isRecord(value) ? value : {};
  const { client_email: email, universe_domain: universe } = given;
  if (!email || !(given.private_key || given.sign)) throw noKeyIn(given);
  if (given.private_key && given.sign) throw invalid('Give one of private_key and sign.');
  if (typeof email !== 'string' || !EMAIL.test(email))
    throw invalidField('client_email', "a service account's e-mail address");
  if (universe !== undefined && !isDomain(universe)) throw invalidField('universe_domain', 'a domain');
  const privateKey = given.private_key ? localKey(given) : remoteKey(given);
  return { accessKeyId: email, secretAccessKey: '', privateKey, universe };
}

function isDomain(value: unknown): value is string {
  return typeof value === 'string' && value.split('.').every((label) => DNS_LABEL.test(label));
}

function readHmacKey(value: unknown): GoogleKeys {
  const credentials = readCredentials(value);
  if (credentials.sessionToken)
    throw invalid("Google's HMAC keys have no session token. Are these AWS's credentials?");
  return credentials;
}

function noKeyIn({ type, installed, web }: Record<string, unknown>): SignpoolError {
  const kind = (installed ?? web) ? 'an OAuth client' : OTHER_FILES.get(type as string);
  if (kind)
    return invalid(
      `The credentials are those of ${kind}, and hold no key that signs. Use a service account's key file.`,
    );
  return new SignpoolError(
    'MISSING_CREDENTIALS',
    'The credentials need a client_email with a private_key or a sign function, or else an HMAC key.',
  );
}

function remoteKey(owner: Record<string, unknown>): RemoteKey {
  if (typeof owner.sign !== 'function') throw invalidField('sign', 'a function');
  return { sign: owner.sign as RemoteKey['sign'], owner };
}

function localKey(given: Record<string, unknown>): KeyObject {
  const [known, pem] = [parsedKeys.get(given), given.private_key];
  const key = known && known.pem === pem ? known.key : parseKey(pem);
  parsedKeys.set(given, { pem, key });
  return key;
}

/** No message quotes the key, and OpenSSL's error is not kept. */
function parseKey(pem: unknown): KeyObject {
  if (typeof pem !== 'string') throw invalidField('private_key', 'PEM text');
  let key: KeyObject;
  try {
    key = createPrivateKey({ key: pem, passphrase: '' });
  } catch {
    throw invalid(`The private_key of the credentials ${faultOf(pem)}.`);
  }
  if (key.asymmetricKeyType === 'rsa') return key;
  throw invalid(
    `The private_key of the credentials is of the kind ${key.asymmetricKeyType}, and Google takes RSA.`,
  );
}

function faultOf(pem: string): string {
  if (pem.includes('\\n')) return 'has \\n written out where its line breaks should be';
  if (pem.includes('ENCRYPTED')) return 'is encrypted with a passphrase';
  if (pem.includes('PUBLIC KEY-')) return 'is a public key';
  if (pem.includes('CERTIFICATE-')) return 'is a certificate';
  return pem.includes('PRIVATE KEY-') ? 'is damaged or cut short' : 'is not in the PEM format';
}
