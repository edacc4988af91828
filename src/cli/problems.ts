import { SignpoolError } from '../errors.js';
import { UsageError } from '../lists/problems.js';

export { badInput, InputError, UsageError } from '../lists/problems.js';

/** Whoever reads our output has closed the pipe. */
export class ClosedPipe extends Error {}

export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;

/** Outside a row of input, these can only have come from a flag or the environment. */
const WRONG_CALL = /^(?:INVALID_(?!INPUT|RESPONSE)|MISSING_CREDENTIALS|KEY_TOO_LONG|LIMIT_EXCEEDED)/;

export function exitCodeFor(error: unknown): number {
  if (error instanceof ClosedPipe) return EXIT.ok;
  const isWrongCall =
    error instanceof UsageError || (error instanceof SignpoolError && WRONG_CALL.test(error.code));
  return isWrongCall ? EXIT.usage : EXIT.failed;
}
