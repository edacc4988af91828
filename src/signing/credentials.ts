import { isRecord, isValidDate } from '../checks.js';
import { SignpoolError } from '../errors.js';
import { checkLimit, MAX_CREDENTIAL_CHARACTERS } from './limits.js';
import type { Credentials } from './types.js';

const VISIBLE_ASCII = /^[!-~]+$/;
const AUTHORIZATION_SEPARATORS = /[,&]/;

function invalid(field: string, rule: string): SignpoolError {
  return new SignpoolError(
    'INVALID_CREDENTIALS',
    ({ option }) => `The ${option(field)} of the credentials must be ${rule}.`,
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
    throw invalid('accessKeyId', 'ASCII text without spaces, commas or ampersands');
  }
  if (
    typeof secretAccessKey !== 'string' ||
    !secretAccessKey.isWellFormed() ||
    /[\r\n]/.test(secretAccessKey)
  ) {
    throw invalid('secretAccessKey', 'one line of text');
  }
  if (sessionToken !== undefined && (typeof sessionToken !== 'string' || !VISIBLE_ASCII.test(sessionToken))) {
    throw invalid('sessionToken', 'ASCII text without spaces');
  }
  if (expiration !== undefined && !isValidDate(expiration)) throw invalid('expiration', 'a valid Date');
  const longest = Math.max(accessKeyId.length, secretAccessKey.length, sessionToken?.length ?? 0);
  checkLimit('A field of the credentials', longest, MAX_CREDENTIAL_CHARACTERS, 'characters');
  return { accessKeyId, secretAccessKey, sessionToken, expiration: expiration && new Date(expiration) };
}
