import { LIBRARY_WORDS, type Message, spell } from './wording.js';

export type ErrorCode =
  | 'ABORTED'
  | 'ACCESS_DENIED'
  | 'BATCH_RETURNED'
  | 'CLOCK_SKEW'
  | 'CREDENTIALS_EXPIRE_EARLY'
  | 'CREDENTIALS_FAILED'
  | 'CREDENTIALS_TIMEOUT'
  | 'ENGINE_UNAVAILABLE'
  | 'FILE_CHANGED'
  | 'FILE_NOT_FOUND'
  | 'FILE_UNREADABLE'
  | 'INVALID_ALGORITHM'
  | 'INVALID_BUCKET'
  | 'INVALID_CREDENTIALS'
  | 'INVALID_DATE'
  | 'INVALID_ENDPOINT'
  | 'INVALID_ETAG'
  | 'INVALID_EXPIRY'
  | 'INVALID_HEADER'
  | 'INVALID_INPUT'
  | 'INVALID_JOB'
  | 'INVALID_KEY'
  | 'INVALID_METHOD'
  | 'INVALID_OPTION'
  | 'INVALID_PART_SIZE'
  | 'INVALID_PAYLOAD'
  | 'INVALID_POLICY'
  | 'INVALID_PROVIDER'
  | 'INVALID_QUERY'
  | 'INVALID_REGION'
  | 'INVALID_RESPONSE'
  | 'KEY_TOO_LONG'
  | 'LIMIT_EXCEEDED'
  | 'MISSING_CREDENTIALS'
  | 'NO_SUCH_BUCKET'
  | 'NO_SUCH_KEY'
  | 'NOT_A_FILE'
  | 'PATH_NOT_ALLOWED'
  | 'POOL_CLOSED'
  | 'REQUEST_FAILED'
  | 'REQUEST_REFUSED'
  | 'UNSUPPORTED'
  | 'WORKER_FAILED'
  | 'WRITE_FAILED'
  | 'WRONG_REGION';

export type Warn = (code: string, message: Message) => void;

interface ErrorDetails {
  index?: number;
  path?: string;
  cause?: unknown;
}

const BRAND = Symbol.for('signpool.error');
const WORDING = Symbol.for('signpool.wording');

/** The message before it was spelt. */
export function wordingOf(error: SignpoolError): Message {
  return (error as { [WORDING]?: Message })[WORDING] ?? error.message;
}

function firstOptionIn(message: Message): string | undefined {
  let first: string | undefined;
  spell(message, { ...LIBRARY_WORDS, option: (name) => (first ??= name) });
  return first;
}

export class SignpoolError extends Error {
  readonly code: ErrorCode;
  /** The position of the item at fault, in a batch or stream. */
  declare index?: number;
  /** The file at fault. */
  declare path?: string;
  /** The option at fault, or else the one that would help. */
  declare option?: string;

  constructor(code: ErrorCode, message: Message, { index, path, cause }: ErrorDetails = {}) {
    super(spell(message), cause === undefined ? undefined : { cause });
    this.name = code === 'ABORTED' ? 'AbortError' : 'SignpoolError';
    this.code = code;
    if (index !== undefined) this.index = index;
    if (path !== undefined) this.path = path;
    const option = firstOptionIn(message);
    if (option !== undefined) this.option = option;
    Object.defineProperties(this, { [BRAND]: { value: true }, [WORDING]: { value: message } });
  }

  /** A process can load the ESM and the CommonJS build at once, each with its own copy of this class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

/** Gives one of our errors its position. Any other error is no fault of an item, and is thrown on. */
export function atIndex(error: unknown, index: number): SignpoolError {
  if (!(error instanceof SignpoolError)) throw error;
  error.index = index;
  return error;
}

/** A value as an error message shows it: short, on one line, and never the contents of an object. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
