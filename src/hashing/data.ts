import { SignpoolError } from '../errors.js';

/** A lone surrogate has no UTF-8, and would be hashed as U+FFFD. */
export function isData(value: unknown): value is string | Uint8Array {
  return typeof value === 'string' ? value.isWellFormed() : value instanceof Uint8Array;
}

/** The value is never shown: it may be a key. */
export function readData(name: string, value: unknown): Uint8Array {
  if (isData(value)) return typeof value === 'string' ? new TextEncoder().encode(value) : value;
  throw new SignpoolError(
    'INVALID_INPUT',
    `${name} must be a Uint8Array, or a string without lone surrogates.`,
  );
}
