import { describe, SignpoolError, type Warn } from '../../errors.js';
import { MAX_KEY_BYTES } from '../limits.js';
import type { Provider } from '../provider.js';

export function checkKey(provider: Provider, key: unknown, warn?: Warn): asserts key is string {
  if (typeof key !== 'string') {
    const problem = key === undefined ? 'is missing' : `must be a string, not ${describe(key)}`;
    throw new SignpoolError('INVALID_KEY', `The key ${problem}.`);
  }
  if (key === '') {
    throw new SignpoolError('INVALID_KEY', 'The key is empty.');
  }
  // No UTF-16 unit takes more than three bytes, so shorter keys need no counting.
  if (3 * key.length > provider.maxKeyBytes) checkLength(provider, key, warn);
  if (!key.isWellFormed()) {
    throw new SignpoolError(
      'INVALID_KEY',
      `The key ${describe(key)} has a lone surrogate, which UTF-8 cannot hold.`,
    );
  }
  provider.checkKey?.(key, warn);
}

function checkLength({ name, maxKeyBytes }: Provider, key: string, warn?: Warn): void {
  const bytes = key.length > MAX_KEY_BYTES ? key.length : Buffer.byteLength(key);
  if (bytes <= maxKeyBytes) return;
  const isOver = (limit: number): string => `The key ${describe(key)} is over ${limit} bytes of UTF-8`;
  if (bytes > MAX_KEY_BYTES) throw new SignpoolError('KEY_TOO_LONG', `${isOver(MAX_KEY_BYTES)}.`);
  warn?.('KEY_OVER_PROVIDER_LIMIT', `${isOver(maxKeyBytes)}, which ${name} refuses.`);
}
