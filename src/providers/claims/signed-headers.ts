import { describe } from '../../errors.js';
import type { Pair } from '../../signing/parameter.js';
import { fromByteString, NOT_ASCII } from '../../signing/signed-request.js';
import type { Received } from './received.js';
import { refuse } from './verdict.js';

const OVER_A_BYTE = /[\u0100-\uffff]/;

/** The named headers, as the text that their bytes spell. */
export function namedHeaders({ headers }: Received, names: string[]): Pair[] {
  if (new Set(names).size < names.length) refuse('malformed', 'The signature lists a header twice.');
  return names.map((name) => {
    const value =
      headers.get(name) ?? refuse('malformed', `The signed header ${describe(name)} was not sent.`);
    const text = fromByteString(value);
    // A server signs the bytes that it got, which are not the UTF-8 of the characters that stand for them.
    if (text === value && NOT_ASCII.test(value) && !OVER_A_BYTE.test(value))
      refuse('malformed', `The signed header ${describe(name)} was not sent as UTF-8.`);
    return [name, text];
  });
}

/** The headers that a signature lists. The host, and those that `mustBeSigned` picks, have to be among them. */
export function listedHeaders(
  request: Received,
  names: string[],
  mustBeSigned: (name: string) => boolean,
): Pair[] {
  const listed = new Set(names);
  for (const name of ['host', ...[...request.headers.keys()].filter(mustBeSigned)]) {
    if (!listed.has(name)) refuse('unsigned-header', `The header ${describe(name)} must be signed.`);
  }
  return namedHeaders(request, names);
}
