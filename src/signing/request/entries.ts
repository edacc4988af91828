import { isRecord } from '../../checks.js';
import { describe, SignpoolError } from '../../errors.js';
import { type Message, spell } from '../../wording.js';
import { checkLimit, MAX_PARAMETER_CHARACTERS, MAX_PARAMETERS } from '../limits.js';

type EntryValue = string | number | bigint | undefined;
type EntryValues = EntryValue | readonly EntryValue[];

/** An object, or pairs as `Headers`, `Map` and `URLSearchParams` give them. `undefined` is left out. */
export type Entries = { readonly [name: string]: EntryValues } | Iterable<readonly [string, EntryValues]>;

const KINDS = {
  query: { code: 'INVALID_QUERY', whole: 'The query', one: 'The query parameter' },
  headers: { code: 'INVALID_HEADER', whole: 'The headers', one: 'The header' },
  fields: { code: 'INVALID_POLICY', whole: 'The fields of a form', one: 'The field' },
} as const;

type Kind = keyof typeof KINDS;

/** Names the entry but never its value, which may be an encryption key. */
export function badEntry(kind: Kind, name: string, problem: Message): SignpoolError {
  return new SignpoolError(
    KINDS[kind].code,
    (words) => `${KINDS[kind].one} ${describe(name)} ${spell(problem, words)}.`,
  );
}

/** Checks what queries, headers and forms have in common: names, each with one or more well-formed texts. */
export function forEachEntry(
  kind: Kind,
  entries: unknown,
  visit: (name: string, values: string[]) => void,
  mostCharacters: number = MAX_PARAMETER_CHARACTERS,
): void {
  const { whole } = KINDS[kind];
  const byName = isRecord(entries) ? entries : gather(kind, entries);
  let count = 0;
  let characters = 0;
  for (const name of Object.keys(byName)) {
    const given = byName[name];
    const all: unknown[] = Array.isArray(given) ? given : [given];
    if (all.length === 0) throw badEntry(kind, name, 'has no value');
    const values: string[] = [];
    for (const value of all) {
      if (value === undefined) continue;
      const text = typeof value === 'string' ? value : spellNumber(kind, name, value);
      characters += name.length + text.length;
      checkLimit(whole, ++count, MAX_PARAMETERS, 'values');
      checkLimit(whole, characters, mostCharacters, 'characters');
      if (!name.isWellFormed() || !text.isWellFormed()) throw badEntry(kind, name, 'has a lone surrogate');
      values.push(text);
    }
    if (values.length > 0) visit(name, values);
  }
}

function spellNumber(kind: Kind, name: string, value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'number') throw badEntry(kind, name, 'must be a string, a number or an array of them');
  // A larger number may have lost digits already, and would name another version or upload.
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER && !String(value).includes('e')) return String(value);
  throw badEntry(kind, name, 'is a number with no exact decimal form; give it as a string');
}

/** Pairs may repeat a name, so each name gets all its values. */
function gather(kind: Kind, pairs: unknown): Record<string, unknown[]> {
  const { code, whole } = KINDS[kind];
  const refuse = (): never => {
    throw new SignpoolError(code, `${whole} must be an object, or pairs of a name and a value.`);
  };
  if (typeof pairs !== 'object' || pairs === null) refuse();
  const byName: Record<string, unknown[]> = Object.create(null);
  let count = 0;
  for (const pair of pairs as Iterable<unknown>) {
    if (!Array.isArray(pair) || pair.length !== 2 || typeof pair[0] !== 'string') refuse();
    const [name, value] = pair as [string, unknown];
    checkLimit(whole, ++count, MAX_PARAMETERS, 'values');
    byName[name] = (byName[name] ?? []).concat(value);
  }
  return byName;
}
