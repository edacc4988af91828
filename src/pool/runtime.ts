import { channel } from 'node:diagnostics_channel';
import { checkJobOptions, checkOptionsObject, isIntegerIn, type JobOptions } from '../checks.js';
import { now } from '../clock.js';
import type { Engine } from '../engines/engine.js';
import { describe, SignpoolError } from '../errors.js';
import { Activity } from '../flow/activity.js';
import { aborted, Cancellation } from '../flow/cancellation.js';
import { KeyCache } from '../signing/key-cache.js';
import type { ResultOf, Task } from '../tasks/protocol.js';
import { warningsOnce } from '../warnings.js';
import { usableCpus } from './cpus.js';
import { EngineChoice } from './engine-choice.js';
import { Feeds } from './hash/feeds.js';
import { SharedMemory } from './shared-memory.js';
import type { Refreshers } from './sign/credential-source.js';
import { Spares } from './sign/spares.js';
import { Threads } from './threads.js';

export interface PoolOptions {
  /** The CPUs that this process may use, by default. 0 stays on the calling thread. */
  threads?: number;
  engine?: Engine;
}

/** Published on the diagnostics channel `signpool:batch` as each batch ends. */
export interface BatchTiming {
  kind: 'sign' | 'hash';
  /** Requests, or files and parts. */
  items: number;
  /** Written when signing, read when hashing. */
  bytes: number;
  /** From dispatch to result, queueing included. */
  durationMs: number;
}

const MAX_THREADS = 1024;

const batches = channel('signpool:batch');

/** What a pool and all its buckets share. */
export class Runtime {
  readonly threads: Threads;
  readonly engines: EngineChoice;
  readonly refreshers: Refreshers = new WeakMap();
  readonly keys = new KeyCache();
  readonly spares: Spares;
  readonly sharedMemory: SharedMemory;
  readonly feeds: Feeds;
  readonly totals = { signed: 0, bytesHashed: 0, batches: 0 };
  /** The calls that `close` waits for. */
  readonly activity = new Activity();
  readonly warnOnce = warningsOnce();
  #closing?: Promise<void>;

  constructor(options: PoolOptions) {
    checkOptionsObject(options);
    const { threads = usableCpus(), engine = 'auto' } = options;
    if (!isIntegerIn(threads, 0, MAX_THREADS)) {
      throw new SignpoolError(
        'INVALID_OPTION',
        ({ option }) => `${option('threads')} must be from 0 to ${MAX_THREADS}, not ${describe(threads)}.`,
      );
    }
    this.engines = new EngineChoice(engine);
    this.threads = new Threads(threads, this.warnOnce);
    this.spares = new Spares(2 * this.window);
    this.sharedMemory = new SharedMemory(threads);
    this.feeds = new Feeds(this.threads, this.sharedMemory);
  }

  /** How many batches a job keeps under way. */
  get window(): number {
    return 2 * this.threads.size + 1;
  }

  assertOpen(): void {
    if (this.#closing) throw new SignpoolError('POOL_CLOSED', 'The pool is closed.');
  }

  /** Accepts a call. `close` waits for it, and if it fails, the rest of its work is cancelled. */
  async job<T>(options: JobOptions, work: (cancellation: Cancellation) => Promise<T>): Promise<T> {
    this.assertOpen();
    checkJobOptions(options);
    const cancellation = new Cancellation(options.signal);
    this.activity.enter();
    try {
      cancellation.throwIfCancelled();
      const result = await work(cancellation);
      cancellation.throwIfCancelled();
      return result;
    } catch (error) {
      cancellation.cancel(aborted());
      await cancellation.holders.idle();
      throw error;
    } finally {
      cancellation.release();
      this.activity.leave();
    }
  }

  run<T extends Task>(
    task: T,
    cancellation: Cancellation,
    isSmall: boolean,
    jobMs?: number,
  ): Promise<ResultOf<T>> {
    return this.threads[isSmall ? 'runLocally' : 'run'](task, cancellation, jobMs);
  }

  /** The time, if anybody listens: reading the clock is a thirtieth of a lone URL. */
  startBatch(): number | undefined {
    return batches.hasSubscribers ? now() : undefined;
  }

  recordBatch(kind: BatchTiming['kind'], items: number, bytes: number, startedAt?: number): void {
    this.totals.batches++;
    if (kind === 'sign') this.totals.signed += items;
    else this.totals.bytesHashed += bytes;
    if (startedAt !== undefined) {
      batches.publish({
        kind,
        items,
        bytes,
        durationMs: now() - startedAt,
      } satisfies BatchTiming);
    }
  }

  close(): Promise<void> {
    this.#closing ??= this.activity.idle().then(() => this.threads.close());
    this.spares.close();
    this.sharedMemory.close();
    return this.#closing;
  }
}
