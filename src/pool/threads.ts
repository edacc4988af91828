import { runTask } from '../../workers/run-task.js';
import { messageOf, SignpoolError, type Warn } from '../errors.js';
import { isCrowded } from '../flow/budget.js';
import type { Cancellation } from '../flow/cancellation.js';
import { Slots } from '../flow/slots.js';
import { MOST_HASHES_A_THREAD } from '../tasks/hash.js';
import type { ResultOf, Task } from '../tasks/protocol.js';
import { WorkerSupply } from './worker-supply.js';

const ATTEMPTS = 4;
/**
 * With less work left than this, that of half a million URLs, threads cannot repay their start. Where nobody knows what
 * is left, work done so far is the best guess. docs/performance.md has the measurement.
 */
const REPAYING_MS = 250;

/** Sending a task and taking its result costs the calling thread about half of this. */
const WORTH_SENDING_MS = 0.1;

/** A short task ends sooner here than on a worker, unless it would hold up other calls. */
export function isWorthHandingOver(taskMs: number): boolean {
  return taskMs >= WORTH_SENDING_MS && isCrowded();
}

/** Runs tasks on worker threads, or on the calling thread if there are none. */
export class Threads {
  readonly size: number;
  /** Tasks that worker threads have finished. */
  completed = 0;
  readonly #supply: WorkerSupply;
  // Long hashes queue apart, so that they never hold up a short task. A spare short task a thread hides the
  // round trip.
  readonly #long: Slots;
  readonly #short: Slots;
  /** Hashes on the calling thread, each of which holds a buffer and a file. */
  readonly #local = new Slots(MOST_HASHES_A_THREAD);
  #workSoFarMs = 0;

  constructor(size: number, warn: Warn) {
    this.size = size;
    this.#supply = new WorkerSupply(size, warn);
    this.#long = new Slots(Math.max(1, size));
    this.#short = new Slots(Math.max(1, 3 * size));
  }

  get areReady(): boolean {
    return this.#supply.ready !== undefined;
  }

  stats(): { threads: number; running: number; queued: number } {
    return {
      threads: this.areReady || this.#supply.isStarting ? this.size : 0,
      running: this.#long.taken + this.#short.taken,
      queued: this.#long.waiting + this.#short.waiting,
    };
  }

  /** Resolves when the threads take tasks, or when it is clear that there are none. */
  async start(): Promise<void> {
    await this.#supply.start();
  }

  /** Hears of a task that a thread could take, and of the work left in its job. Both are estimates. */
  startIfRepaid(taskMs: number, leftMs: number): void {
    this.#workSoFarMs += taskMs;
    if (!this.areReady && Math.max(leftMs, this.#workSoFarMs) >= REPAYING_MS) void this.start();
  }

  /** Waits for the threads if they have not started. */
  run<T extends Task>(task: T, cancellation: Cancellation): Promise<ResultOf<T>> {
    const slots = task.kind === 'hashRanges' ? this.#long : this.#short;
    return slots.run(cancellation, async () => {
      for (let attempt = 1; ; attempt++) {
        cancellation.throwIfCancelled();
        const workers = this.#supply.ready ?? (await cancellation.race(this.#supply.start()));
        if (!workers) return runHere(task, cancellation);
        try {
          const result = await workers.run(task);
          this.completed++;
          return result;
        } catch (cause) {
          cancellation.throwIfCancelled();
          workers.retire();
          if (attempt < ATTEMPTS) continue;
          const message = `A task failed on ${ATTEMPTS} worker threads in a row: ${messageOf(cause)}`;
          throw new SignpoolError('WORKER_FAILED', message, { cause });
        }
      }
    });
  }

  runLocally<T extends Task>(task: T, cancellation: Cancellation): Promise<ResultOf<T>> {
    if (task.kind === 'sign') return runTask(task);
    return this.#local.run(cancellation, () => runHere(task, cancellation));
  }

  /** Tasks that threads have already are finished there. Later ones run on the calling thread. */
  close(): Promise<void> {
    return this.#supply.close();
  }
}

/** A stopped task throws a bare error; the job's own reason takes its place. */
async function runHere<T extends Task>(task: T, cancellation: Cancellation): Promise<ResultOf<T>> {
  try {
    return await runTask(task);
  } catch (error) {
    cancellation.throwIfCancelled();
    throw error;
  }
}
