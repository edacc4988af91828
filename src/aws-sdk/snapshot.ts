import type { Fields } from './types.js';

export function isPlain(value: unknown): value is Fields {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

const NO_PARENTS: unknown[] = [];

/** A deep copy, in which bytes, streams, instances of other classes and cycles stay the caller's. */
export function snapshot<T>(value: T): T {
  return copyOf(value, NO_PARENTS) as T;
}

function copyOf(value: unknown, parents: unknown[]): unknown {
  if (typeof value !== 'object' || parents.includes(value)) return value;
  if (isPlain(value)) {
    const copy = { ...value };
    for (const name in copy)
      if (typeof copy[name] === 'object') copy[name] = copyOf(copy[name], [...parents, value]);
    return copy;
  }
  if (Array.isArray(value)) return value.map((entry) => copyOf(entry, [...parents, value]));
  if (value instanceof Date) return new Date(value);
  if (value instanceof URL) return new URL(value);
  return value instanceof Set ? new Set(value) : value;
}
