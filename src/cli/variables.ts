import { describe, SignpoolError } from '../errors.js';
import type { Credentials } from '../index.js';
import type { KeyVariables, Variables } from '../providers/vendor.js';
import { UsageError } from './problems.js';
import { warnOnce } from './terminal.js';
import { dateIn } from './values.js';

const OWN_KEYS: KeyVariables = {
  id: 'SIGNPOOL_ACCESS_KEY_ID',
  secret: 'SIGNPOOL_SECRET_ACCESS_KEY',
  tokens: ['SIGNPOOL_SESSION_TOKEN'],
};

export function firstSet(...names: string[]): string | undefined {
  return names.map((name) => process.env[name]).find(Boolean);
}

export function keyVariables(...vendors: Variables[]): KeyVariables[] {
  return [OWN_KEYS, ...vendors.flatMap(({ keys }) => keys)];
}

/** The variables of one set are never mixed with another's. */
export function credentialsIn({ id, secret, tokens, expiration }: KeyVariables): Credentials | undefined {
  const [accessKeyId, secretAccessKey] = [firstSet(id), firstSet(secret)];
  if (!accessKeyId && !secretAccessKey) return undefined;
  if (!accessKeyId || !secretAccessKey)
    throw new SignpoolError('MISSING_CREDENTIALS', `Set both ${id} and ${secret}, or neither.`);
  const [token, ...others] = tokens.filter((name) => firstSet(name));
  const loser = token && others.find((name) => firstSet(name) !== firstSet(token));
  if (loser) warnOnce(loser, `${token} and ${loser} differ. The first is used.`);
  return {
    accessKeyId,
    secretAccessKey,
    sessionToken: firstSet(...tokens),
    expiration: expiration === undefined ? undefined : timeIn(expiration),
  };
}

function timeIn(variable: string): Date | undefined {
  const text = firstSet(variable);
  const time = dateIn(text ?? '');
  if (text === undefined || time) return time;
  throw new UsageError(`${variable} must be an ISO time with its zone, not ${describe(text)}.`);
}
