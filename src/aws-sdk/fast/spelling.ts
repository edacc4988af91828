import { isPlain } from '../snapshot.js';

const identities = new WeakMap<object, string>();
let count = 0;

/** A name that no other object or function gets, and that does not keep this one alive. */
export function identityOf(value: object): string {
  const identity = identities.get(value) ?? `#${count++}`;
  identities.set(value, identity);
  return identity;
}

function isPrimitive(value: unknown): boolean {
  return value === null || (typeof value !== 'object' && typeof value !== 'function');
}

/** Deeper data is no setting of the SDK's, and may hold itself. */
const DEEPEST = 4;

/** Text that is equal only for equal data. What is not plain data is spelt by `spellOther`. */
export function spell(value: unknown, spellOther: (value: object) => string, depth = 0): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (isPrimitive(value)) return `${typeof value} ${String(value)}`;
  if (value instanceof URL) return `URL ${JSON.stringify(value)}`;
  if (depth === DEEPEST || !(Array.isArray(value) || isPlain(value))) return spellOther(value as object);
  let text = Array.isArray(value) ? '[' : '{';
  for (const [name, entry] of Object.entries(value))
    text += `${JSON.stringify(name)}:${spell(entry, spellOther, depth + 1)},`;
  return `${text})`;
}

/** Compares entry by entry. What is not plain data is compared by `areOthersAlike`. */
export function areAlike(a: unknown, b: unknown, areOthersAlike: (a: object, b: object) => boolean): boolean {
  if (isPrimitive(a) || isPrimitive(b)) return a === b;
  if (!(isPlain(a) ? isPlain(b) : Array.isArray(a) && Array.isArray(b)))
    return areOthersAlike(a as object, b as object);
  const [ones, others] = [a, b] as [Record<string, unknown>, Record<string, unknown>];
  let entries = 0;
  for (const name in ones) {
    if (!(name in others) || !areAlike(ones[name], others[name], areOthersAlike)) return false;
    entries++;
  }
  for (const _ in others) entries--;
  return entries === 0;
}
