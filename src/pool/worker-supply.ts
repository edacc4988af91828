import { now } from '../clock.js';
import { messageOf, type Warn } from '../errors.js';
import { findWorkerFile, WorkerPool } from './worker-pool.js';

/** What stopped the threads may pass: a lack of memory, or of file descriptors. */
const RETRY_AFTER_MS = 60_000;

/** Starts worker threads, replaces a pool that has lost one, and does without them if they cannot start. */
export class WorkerSupply {
  readonly #warn: Warn;
  readonly #pools = new Set<WorkerPool>();
  #starting?: Promise<WorkerPool | undefined>;
  #started?: WorkerPool;
  /** The most threads that anybody has asked for. */
  #size = 0;
  #offUntil = 0;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  /** Threads that take a task at once. */
  get ready(): WorkerPool | undefined {
    return this.#started?.isRetired ? undefined : this.#started;
  }

  /** Threads that are ready or starting. */
  get count(): number {
    return this.#starting ? this.#size : (this.ready?.size ?? 0);
  }

  /** Never rejects: it gives undefined if there are no threads to be had. A pool of too few is replaced whole. */
  async start(size: number): Promise<WorkerPool | undefined> {
    this.#size = Math.max(this.#size, size);
    if ((this.ready?.size ?? 0) >= size || now() < this.#offUntil) return this.ready;
    this.ready?.retire();
    this.#starting ??= this.#startPool().finally(() => {
      this.#starting = undefined;
    });
    const pool = await this.#starting;
    return pool && pool.size < size ? this.start(size) : pool;
  }

  /** Tasks that threads have already are finished there. */
  async close(): Promise<void> {
    this.#offUntil = Number.POSITIVE_INFINITY;
    for (const pool of this.#pools) pool.retire();
    await Promise.all([...this.#pools].map((pool) => pool.ended));
    await this.#starting;
  }

  async #startPool(): Promise<WorkerPool | undefined> {
    const filename = findWorkerFile();
    if (!filename) return this.#doWithout('WORKER_FILE_MISSING', 'The worker file of signpool is missing');
    const pool = new WorkerPool(filename, this.#size);
    this.#pools.add(pool);
    void pool.ended.then(() => this.#pools.delete(pool));
    try {
      await pool.ready;
      this.#started = pool;
      return pool;
    } catch (error) {
      pool.retire();
      const cause = `No worker thread could start (${messageOf(error).split('\n')[0]})`;
      return this.#doWithout('WORKERS_UNAVAILABLE', cause);
    }
  }

  #doWithout(code: string, cause: string): undefined {
    // Closing ends threads that are still starting, which is no fault.
    if (this.#offUntil === Number.POSITIVE_INFINITY) return;
    this.#offUntil = now() + RETRY_AFTER_MS;
    this.#warn(
      code,
      `${cause}, so all work runs on the calling thread. In a bundler, mark signpool as external.`,
    );
  }
}
