import type { KeyObject } from 'node:crypto';
import { isRecord, isValidDate } from '../checks.js';
import { SignpoolError } from '../errors.js';
import { type Message, spell } from '../wording.js';
import { checkLimit, MAX_CREDENTIAL_CHARACTERS } from './limits.js';
import type { Credentials } from './types.js';

/** Signs elsewhere, with a key that we do not hold. */
export interface RemoteKey {
  sign(bytes: Uint8Array): unknown;
  /** What `sign` is a method of. */
  owner: object;
}

export type PrivateKey = KeyObject | RemoteKey;

/** Any provider's credentials, once they are read. With a private key, the secret is empty. */
export interface SigningCredentials extends Credentials {
  privateKey?: PrivateKey;
}

export const VISIBLE_ASCII = /^[!-~]+$/;
const AUTHORIZATION_SEPARATORS = /[,&]/;

export function invalidField(field: Message, rule: string): SignpoolError {
  return new SignpoolError(
    'INVALID_CREDENTIALS',
    (words) => `The ${spell(field, words)} of the credentials must be ${rule}.`,
  );
}

/** Returns a checked copy. No message shows a value: a secret may have been put in the wrong field. */
export function readCredentials(value: unknown): Credentials {
  if (!isRecord(value) || !value.accessKeyId || !value.secretAccessKey) {
    throw new SignpoolError(
      'MISSING_CREDENTIALS',
      ({ option }) => `The credentials need an ${option('accessKeyId')} and a ${option('secretAccessKey')}.`,
    );
  }
  const { accessKeyId, secretAccessKey } = value;
  const sessionToken = value.sessionToken || undefined;
  const expiration = value.expiration ?? undefined;
  if (
    typeof accessKeyId !== 'string' ||
    !VISIBLE_ASCII.test(accessKeyId) ||
    AUTHORIZATION_SEPARATORS.test(accessKeyId)
  ) {
    throw invalidField(
      ({ option }) => option('accessKeyId'),
      'ASCII text without spaces, commas or ampersands',
    );
  }
  if (
    typeof secretAccessKey !== 'string' ||
    !secretAccessKey.isWellFormed() ||
    /[\r\n]/.test(secretAccessKey)
  ) {
    throw invalidField(({ option }) => option('secretAccessKey'), 'one line of text');
  }
  if (sessionToken !== undefined && (typeof sessionToken !== 'string' || !VISIBLE_ASCII.test(sessionToken))) {
    throw invalidField(({ option }) => option('sessionToken'), 'ASCII text without spaces');
  }
  if (expiration !== undefined && !isValidDate(expiration)) throw invalidField('expiration', 'a valid Date');
  const longest = Math.max(accessKeyId.length, secretAccessKey.length, sessionToken?.length ?? 0);
  checkLimit('A field of the credentials', longest, MAX_CREDENTIAL_CHARACTERS, 'characters');
  return { accessKeyId, secretAccessKey, sessionToken, expiration: expiration && new Date(expiration) };
}
