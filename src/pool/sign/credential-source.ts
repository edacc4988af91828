import { after, keepAlive } from '../../clock.js';
import { describe, SignpoolError, type Warn, wordingOf } from '../../errors.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { readCredentials } from '../../signing/credentials.js';
import type { Credentials, Target } from '../../signing/types.js';
import { type Message, spell } from '../../wording.js';

export interface CredentialSource {
  /** The credentials at hand, unless they are due to be fetched. */
  fresh(): Credentials | undefined;
  fetch(cancellation: Cancellation): Promise<Credentials>;
}

const REFRESH_MARGIN_MS = 5 * 60_000;
const FIRST_BACKOFF_MS = 1000;
const LONGEST_BACKOFF_MS = 60_000;
const DEFAULT_TIMEOUT_SECONDS = 10;

/** Buckets that share a function share its calls. */
export type Refreshers = WeakMap<object, Refresher>;

export function credentialSource(
  target: Target,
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
    const fixed = readCredentials(credentials);
    return { fresh: () => fixed, fetch: async () => fixed };
  }
  const refresher = refreshers.get(credentials) ?? new Refresher(credentials, warnOnce);
  refreshers.set(credentials, refresher);
  return { fresh: () => refresher.fresh(), fetch: (cancellation) => refresher.wait(seconds, cancellation) };
}

interface Call {
  result: Promise<Credentials>;
  waiters: number;
  letProcessEnd?(): void;
}

class Refresher {
  readonly #fetch: () => Promise<Credentials>;
  readonly #warn: Warn;
  #current?: Credentials;
  #refreshAt = 0;
  /** 0 unless the last call failed. */
  #backoffMs = 0;
  #call?: Call;

  constructor(fetch: () => Promise<Credentials>, warn: Warn) {
    this.#fetch = fetch;
    this.#warn = warn;
  }

  fresh(): Credentials | undefined {
    return Date.now() < this.#refreshAt ? this.#current : undefined;
  }

  async wait(seconds: number, cancellation: Cancellation): Promise<Credentials> {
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

  #keep(answer: unknown): Credentials {
    this.#current = readCredentials(answer);
    this.#backoffMs = 0;
    const now = Date.now();
    const end = this.#current.expiration?.getTime() ?? Number.POSITIVE_INFINITY;
    // Short-lived credentials serve half their time, or every batch would ask again.
    this.#refreshAt = Math.max(end - REFRESH_MARGIN_MS, (now + end) / 2);
    return this.#current;
  }

  /** What is held serves until it expires, and the function gets a rest that doubles with each failure. */
  #fallBack(error: SignpoolError): Credentials {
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
