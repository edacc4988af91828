import { runTask } from '../../workers/run-task.js';
import { messageOf, SignpoolError, type Warn } from '../errors.js';
import { isCrowded } from '../flow/budget.js';
import type { Cancellation } from '../flow/cancellation.js';
import { Slots, SlotsByLength } from '../flow/slots.js';
import { MOST_HASHES_A_THREAD } from '../tasks/hash.js';
import type { ResultOf, Task } from '../tasks/protocol.js';
import { WorkerSupply } from './worker-supply.js';

const ATTEMPTS = 4;
/**
 * With less work left than this, that of half a million URLs, threads cannot repay their start. Where nobody knows what
 * is left, work done so far is the best guess. `npm run bench` measures it.
 */
const REPAYING_MS = 250;

/** For tasks this short a thread gets spares, which hide the round trip. */
const SHORT_MS = 8;
const SHORT_TASKS_A_THREAD = 3;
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
  // Tasks from different queues share a thread slice by slice, so a short one never waits for a long one to end.
  readonly #signing: Slots;
  readonly #hashing: SlotsByLength;
  /** Hashes on the calling thread, each of which holds a buffer and a file. */
  readonly #local = new SlotsByLength(() => MOST_HASHES_A_THREAD);
  /** The workers that signing starts by itself. The calling thread is at it already, and stands in for one. */
  readonly #signers: number;
  #workSoFarMs = 0;

  constructor(size: number, warn: Warn) {
    this.size = size;
    this.#signers = size > 1 ? size - 1 : size;
    this.#supply = new WorkerSupply(warn);
    const slotsFor = (ms: number): number => Math.max(1, ms <= SHORT_MS ? SHORT_TASKS_A_THREAD * size : size);
    this.#signing = new Slots(slotsFor(0));
    this.#hashing = new SlotsByLength(slotsFor);
  }

  get areReady(): boolean {
    return this.#supply.ready !== undefined;
  }

  /** Batches that the calling thread signs as a stand-in wait behind a worker's, so they need room of their own. */
  get standInBatches(): number {
    return this.#supply.ready?.size === this.size ? 0 : SHORT_TASKS_A_THREAD;
  }

  stats(): { threads: number; running: number; queued: number } {
    const queues = [this.#signing, ...this.#hashing.all()];
    return {
      threads: this.#supply.count,
      running: queues.reduce((sum, { taken }) => sum + taken, 0),
      queued: queues.reduce((sum, { waiting }) => sum + waiting, 0),
    };
  }

  /** Resolves when the threads take tasks, or when it is clear that there are none. */
  async start(): Promise<void> {
    await this.#supply.start(this.size);
  }

  /** Hears of a task that a thread could take, and of the work left in its job. Both are estimates. */
  startIfRepaid(taskMs: number, leftMs: number, workers = this.size): void {
    this.#workSoFarMs += taskMs;
    if (Math.max(leftMs, this.#workSoFarMs) >= REPAYING_MS) void this.#supply.start(workers);
  }

  /** As `startIfRepaid`, for a batch to sign. While a worker is missing, the others take only what keeps them busy. */
  willTakeBatch(taskMs: number, leftMs: number): boolean {
    this.startIfRepaid(taskMs, leftMs, this.#signers);
    const workers = this.#supply.ready?.size;
    if (workers === undefined) return false;
    return workers === this.size || this.#signing.taken < SHORT_TASKS_A_THREAD * workers;
  }

  /** Waits for the threads if they have not started. `jobMs` is the estimate for all the work that the task is part of. */
  run<T extends Task>(task: T, cancellation: Cancellation, jobMs = 0): Promise<ResultOf<T>> {
    const slots = task.kind === 'sign' ? this.#signing : this.#hashing.of(jobMs);
    const needed = task.kind === 'sign' ? this.#signers : this.size;
    return slots.run(cancellation, async () => {
      for (let attempt = 1; ; attempt++) {
        cancellation.throwIfCancelled();
        const { ready } = this.#supply;
        const workers =
          ready && ready.size >= needed ? ready : await cancellation.race(this.#supply.start(needed));
        if (!workers) return runHere(task, cancellation);
        try {
          const result = await workers.run(task);
          this.completed++;
          return result;
        } catch (cause) {
          cancellation.throwIfCancelled();
          // A pool that loses a thread retires. Any other error is the task's own, and would only come again.
          if (workers.isRetired && attempt < ATTEMPTS) continue;
          const where = attempt > 1 ? `${attempt} worker threads in a row` : 'a worker thread';
          const message = `A task failed on ${where}: ${messageOf(cause)}`;
          throw new SignpoolError('WORKER_FAILED', message, { cause });
        }
      }
    });
  }

  runLocally<T extends Task>(task: T, cancellation: Cancellation, jobMs = 0): Promise<ResultOf<T>> {
    if (task.kind === 'sign') return runTask(task);
    return this.#local.of(jobMs).run(cancellation, () => runHere(task, cancellation));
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
