import { describe, SignpoolError } from '../../errors.js';
import { MAX_KEY_BYTES } from '../limits.js';
import type { Provider } from '../provider.js';

/** No UTF-16 unit takes more than three bytes, so shorter keys need no counting. */
const SURELY_SHORT = Math.floor(MAX_KEY_BYTES / 3);

export function checkKey(provider: Provider, key: unknown): asserts key is string {
  if (typeof key !== 'string') {
    const problem = key === undefined ? 'is missing' : `must be a string, not ${describe(key)}`;
    throw new SignpoolError('INVALID_KEY', `The key ${problem}.`);
  }
  if (key === '') {
    throw new SignpoolError('INVALID_KEY', 'The key is empty.');
  }
  if (key.length > SURELY_SHORT && (key.length > MAX_KEY_BYTES || Buffer.byteLength(key) > MAX_KEY_BYTES)) {
    throw new SignpoolError(
      'KEY_TOO_LONG',
      `The key ${describe(key)} is over ${MAX_KEY_BYTES} bytes of UTF-8.`,
    );
  }
  if (!key.isWellFormed()) {
    throw new SignpoolError(
      'INVALID_KEY',
      `The key ${describe(key)} has a lone surrogate, which UTF-8 cannot hold.`,
    );
  }
  if (provider.name === 'cos' && foldsToRoot(key)) {
    throw new SignpoolError(
      'INVALID_KEY',
      `COS folds the key ${describe(key)} to the root, and would list the bucket.`,
    );
  }
}

function foldsToRoot(key: string): boolean {
  const last = key[key.length - 1];
  if (last !== '/' && last !== '.') return false;
  let depth = 0;
  for (const segment of key.split('/')) {
    if (segment === '..') depth = Math.max(0, depth - 1);
    else if (segment !== '' && segment !== '.') depth++;
  }
  return depth === 0;
}
