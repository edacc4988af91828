import { type ErrorCode, SignpoolError } from '../errors.js';

/** The call is wrong, or the input is ambiguous without another flag. */
export class UsageError extends Error {}

export function badInput(message: string, code: ErrorCode = 'INVALID_INPUT'): SignpoolError {
  return new SignpoolError(code, message);
}

/** A fault in the input, at its file and line. */
export class InputError extends Error {
  readonly code: ErrorCode;

  constructor(place: string, { code, message }: Pick<SignpoolError, 'code' | 'message'>) {
    super(`${place}: ${message}`);
    this.code = code;
  }
}
