import { after, keepAlive } from '../../clock.js';
import { describe, SignpoolError, type Warn, wordingOf } from '../../errors.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { readCredentials, type SigningCredentials } from '../../signing/credentials.js';
import type { Provider } from '../../signing/provider.js';
import type { AnyTarget } from '../../signing/types.js';
import { type Message, spell } from '../../wording.js';

export interface CredentialSource {
  /** How long a function of the caller's may take. */
  timeoutSeconds: number;
  /** The credentials at hand, unless they are due to be fetched. */
  fresh(): SigningCredentials | undefined;
  fetch(cancellation: Cancellation): Promise<SigningCredentials>;
}

const REFRESH_MARGIN_MS = 5 * 60_000;
const FIRST_BACKOFF_MS = 1000;
const LONGEST_BACKOFF_MS = 60_000;
const DEFAULT_TIMEOUT_SECONDS = 10;

type Read = (value: unknown) => SigningCredentials;

/** Buckets that share a function, and read its answer alike, share its calls. */
export type Refreshers = WeakMap<object, Map<Read, Refresher>>;

export function credentialSource(
  target: AnyTarget,
  { readCredentials: read = readCredentials }: Provider,
  { refreshers, warnOnce }: { refreshers: Refreshers; warnOnce: Warn },
): CredentialSource {
  const { credentials, credentialsTimeout: seconds = DEFAULT_TIMEOUT_SECONDS } = target;
  if (typeof seconds !== 'number' || !(seconds > 0 && seconds <= 86_400)) {
    throw new SignpoolError(
      'INVALID_OPTION',
      `credentialsTimeout must be seconds, up to a day, not ${describe(seconds)}.`,
    );
  }
  if (typeof credentials !== 'function') {
    const fixed = read(credentials);
    return { timeoutSeconds: seconds, fresh: () => fixed, fetch: async () => fixed };
  }
  const byReader = refreshers.get(credentials) ?? new Map<Read, Refresher>();
  const refresher = byReader.get(read) ?? new Refresher(credentials, read, warnOnce);
  refreshers.set(credentials, byReader.set(read, refresher));
  return {
    timeoutSeconds: seconds,
    fresh: () => refresher.fresh(),
    fetch: (cancellation) => refresher.wait(seconds, cancellation),
  };
}

interface Call {
  result: Promise<SigningCredentials>;
  waiters: number;
  letProcessEnd?(): void;
}

class Refresher {
  readonly #fetch: () => Promise<unknown>;
  readonly #read: Read;
  readonly #warn: Warn;
  #current?: SigningCredentials;
  #refreshAt = 0;
  /** 0 unless the last call failed. */
  #backoffMs = 0;
  #call?: Call;

  constructor(fetch: () => Promise<unknown>, read: Read, warn: Warn) {
    this.#read = read;
    this.#fetch = fetch;
    this.#warn = warn;
  }

  fresh(): SigningCredentials | undefined {
    return Date.now() < this.#refreshAt ? this.#current : undefined;
  }

  async wait(seconds: number, cancellation: Cancellation): Promise<SigningCredentials> {
    cancellation.throwIfCancelled();
    this.#call ??= this.#startCall(seconds);
    const call = this.#call;
    if (call.waiters++ === 0) call.letProcessEnd = keepAlive();
    try {
      return await cancellation.race(call.result);
    } finally {
      // A call that nobody waits for must not keep the process alive.
      if (--call.waiters === 0) call.letProcessEnd?.();
    }
  }

  #startCall(seconds: number): Call {
    let stopTimer: () => void;
    const timeout = new Promise<never>((_, reject) => {
      const message: Message = (words) =>
        `${words.credentialsFunction} gave no answer in ${seconds} seconds.`;
      const timeOut = (): void => reject(new SignpoolError('CREDENTIALS_TIMEOUT', message));
      stopTimer = after(seconds * 1000, timeOut, { ref: false });
    });
    const result = Promise.race([this.#ask(), timeout])
      .then((credentials) => this.#keep(credentials))
      .catch((error: SignpoolError) => this.#fallBack(error))
      .finally(() => {
        stopTimer();
        this.#call = undefined;
      });
    return { result, waiters: 0 };
  }

  async #ask(): Promise<unknown> {
    const fetch = this.#fetch;
    try {
      return await fetch();
    } catch (cause) {
      throw new SignpoolError('CREDENTIALS_FAILED', (words) => `${words.credentialsFunction} failed.`, {
        cause,
      });
    }
  }

  #keep(answer: unknown): SigningCredentials {
    this.#current = this.#read(answer);
    this.#backoffMs = 0;
    const now = Date.now();
    const end = this.#current.expiration?.getTime() ?? Number.POSITIVE_INFINITY;
    // Short-lived credentials serve half their time, or every batch would ask again.
    this.#refreshAt = Math.max(end - REFRESH_MARGIN_MS, (now + end) / 2);
    return this.#current;
  }

  /** What is held serves until it expires, and the function gets a rest that doubles with each failure. */
  #fallBack(error: SignpoolError): SigningCredentials {
    const now = Date.now();
    const end = this.#current?.expiration?.getTime() ?? now;
    if (!this.#current || end <= now) throw error;
    this.#backoffMs = Math.min(2 * this.#backoffMs || FIRST_BACKOFF_MS, LONGEST_BACKOFF_MS);
    this.#refreshAt = Math.min(now + this.#backoffMs, end);
    this.#warn(
      'CREDENTIALS_NOT_REFRESHED',
      (words) => `${spell(wordingOf(error), words)} The credentials at hand are used until they expire.`,
    );
    return this.#current;
  }
}
