import { isRecord } from '../../checks.js';
import { describe, SignpoolError } from '../../errors.js';
import { checkLimit, MAX_PARAMETER_CHARACTERS, MAX_PARAMETERS } from '../limits.js';

const KINDS = {
  query: { code: 'INVALID_QUERY', whole: 'The query', one: 'The query parameter' },
  headers: { code: 'INVALID_HEADER', whole: 'The headers', one: 'The header' },
} as const;

type Kind = keyof typeof KINDS;

/** Names the entry but never its value, which may be an encryption key. */
export function badEntry(kind: Kind, name: string, problem: string): SignpoolError {
  return new SignpoolError(KINDS[kind].code, `${KINDS[kind].one} ${describe(name)} ${problem}.`);
}

/** Checks what the query and the headers have in common: names, each with one or more well-formed strings. */
export function forEachEntry(
  kind: Kind,
  entries: unknown,
  visit: (name: string, values: string[]) => void,
): void {
  const { code, whole } = KINDS[kind];
  if (!isRecord(entries)) throw new SignpoolError(code, `${whole} must be a plain object of strings.`);
  let count = 0;
  let characters = 0;
  for (const name of Object.keys(entries)) {
    const given = entries[name];
    const values: unknown[] = Array.isArray(given) ? given : [given];
    if (values.length === 0) throw badEntry(kind, name, 'has no value');
    count += values.length;
    checkLimit(whole, count, MAX_PARAMETERS, 'values');
    for (const value of values) {
      if (typeof value !== 'string') throw badEntry(kind, name, 'must be a string or an array of strings');
      characters += name.length + value.length;
      checkLimit(whole, characters, MAX_PARAMETER_CHARACTERS, 'characters');
      if (!name.isWellFormed() || !value.isWellFormed()) throw badEntry(kind, name, 'has a lone surrogate');
    }
    visit(name, values as string[]);
  }
}
