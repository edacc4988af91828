import { SignpoolError } from '../errors.js';
import { Activity } from './activity.js';

interface Watch {
  jobs: Set<Cancellation>;
  onAbort(): void;
}

// One listener a signal, however many calls share it: Node warns of a leak from the eleventh on.
const watches = new WeakMap<AbortSignal, Watch>();

export function aborted(cause?: unknown): SignpoolError {
  return new SignpoolError('ABORTED', 'The work was aborted.', { cause });
}

/** The end of one job, by the caller's signal or from within. Far cheaper to make than an AbortController. */
export class Cancellation {
  /** Tasks that hold files. A job that fails waits for them, so that it leaves nothing open. */
  readonly holders = new Activity();
  readonly #signal?: AbortSignal;
  #listeners?: Set<{ listener?: (error: unknown) => void }>;
  #reason?: { error: unknown };

  constructor(signal?: AbortSignal) {
    this.#signal = signal;
    if (signal?.aborted) this.cancel(aborted(signal.reason));
    else if (signal) watch(signal).jobs.add(this);
  }

  get isCancelled(): boolean {
    return this.#reason !== undefined;
  }

  cancel(error: unknown): void {
    if (this.#reason) return;
    this.#reason = { error };
    for (const { listener } of this.#listeners ?? []) listener?.(error);
  }

  throwIfCancelled(): void {
    if (this.#reason) throw this.#reason.error;
  }

  /** Returns a function that removes the listener. */
  onCancel(listener: (error: unknown) => void): () => void {
    if (this.#reason) listener(this.#reason.error);
    this.#listeners ??= new Set();
    const entry: { listener?: typeof listener } = { listener };
    this.#listeners.add(entry);
    return () => {
      this.#listeners?.delete(entry);
      // A Set's outgrown tables keep their entries until a full collection, and a race's listener holds a whole batch.
      entry.listener = undefined;
    };
  }

  race<T>(promise: PromiseLike<T> | T): Promise<T> {
    return new Promise((resolve, reject) => {
      const stopListening = this.onCancel(reject);
      Promise.resolve(promise).then(resolve, reject).then(stopListening);
    });
  }

  /** Lets go of the caller's signal, which may outlive any number of jobs. */
  release(): void {
    const watching = this.#signal && watches.get(this.#signal);
    if (!watching?.jobs.delete(this) || watching.jobs.size > 0) return;
    this.#signal?.removeEventListener('abort', watching.onAbort);
    watches.delete(this.#signal as AbortSignal);
  }
}

function watch(signal: AbortSignal): Watch {
  let watching = watches.get(signal);
  if (!watching) {
    const jobs = new Set<Cancellation>();
    const onAbort = (): void => {
      for (const job of jobs) job.cancel(aborted(signal.reason));
    };
    watching = { jobs, onAbort };
    watches.set(signal, watching);
    signal.addEventListener('abort', onAbort);
  }
  return watching;
}
