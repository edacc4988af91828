import { SignpoolError } from '../errors.js';
import { type Message, spell } from '../wording.js';

export const MAX_KEY_BYTES = 1024;
/** For the query and for the headers, of an item and of the options. */
export const MAX_PARAMETERS = 256;
export const MAX_PARAMETER_CHARACTERS = 16_384;
export const MAX_CREDENTIAL_CHARACTERS = 16_384;
export const MAX_POLICY_BYTES = 65_536;
/** What the stores allow between their clock and a signer's. */
export const MAX_SKEW_SECONDS = 15 * 60;

export function checkLimit(what: Message, size: number, limit: number, unit: string): void {
  if (size > limit) throw limitExceeded(what, limit, unit);
}

function limitExceeded(what: Message, limit: number, unit: string): SignpoolError {
  return new SignpoolError('LIMIT_EXCEEDED', (words) => `${spell(what, words)}: more than ${limit} ${unit}.`);
}
