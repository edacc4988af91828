import { type JobOptions, readJobOptions } from '../../checks.js';
import type { Algorithm, EnginePlan } from '../../engines/engine.js';
import { LANES } from '../../engines/simd/kernel.js';
import { giveWay } from '../../flow/budget.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { slices } from '../../flow/groups.js';
import { quietly } from '../../flow/in-order.js';
import { isCrc, readAlgorithms } from '../../hashing/algorithms.js';
import { estimateMs } from '../../hashing/costs.js';
import { widthOf } from '../../hashing/digester.js';
import { MIB } from '../../hashing/part-plan.js';
import type { HashOptions } from '../../hashing/types.js';
import { isUnshared, type Outcome, type SmallFiles } from '../../tasks/hash.js';
import type { Range } from '../../tasks/range-reader.js';
import type { Runtime } from '../runtime.js';
import { isWorthHandingOver } from '../threads.js';
import { Dispatcher } from './dispatcher.js';
import { Progress } from './progress.js';
import { shareOut } from './share-out.js';

/** Less than this is hashed sooner than a worker would answer. */
const BREAK_EVEN_BYTES = MIB / 4;
const BREAK_EVEN_FILES = 16;
const MS_PER_SMALL_FILE = 0.015;
/** From here on, timing the engines is a small part of the job. */
const WORTH_MEASURING_BYTES = 16 * MIB;
const WORTH_MEASURING_FILES = 128;
/** A group of files can have millions of parts. Planning this many takes a few milliseconds. */
const MOST_PLANNED_AT_ONCE = 4096;

interface PlannedTask<R> {
  ranges: R[];
  run(): Promise<Outcome[]>;
}

export function readHashOptions(options: HashOptions): JobOptions & { algorithms: Algorithm[] } {
  return { ...readJobOptions(options), algorithms: readAlgorithms(options.algorithms) };
}

/** One call's hashing: it shapes the tasks, and decides whether they leave the calling thread. */
export class HashJob {
  readonly runtime: Runtime;
  readonly cancellation: Cancellation;
  readonly algorithms: Algorithm[];
  readonly progress: Progress;
  readonly #dispatcher: Dispatcher;

  constructor(runtime: Runtime, options: HashOptions, cancellation: Cancellation) {
    const { algorithms, onProgress } = readHashOptions(options);
    this.runtime = runtime;
    this.cancellation = cancellation;
    this.algorithms = algorithms;
    this.progress = new Progress(onProgress, cancellation);
    this.#dispatcher = new Dispatcher(runtime, cancellation, this.progress);
  }

  /** Starts on all the ranges, with those of like size side by side. Each has an outcome of its own. */
  async start(ranges: readonly Range[]): Promise<Promise<Outcome>[]> {
    const outcomes: Promise<Outcome>[] = [];
    for (const some of slices(ranges, MOST_PLANNED_AT_ONCE)) {
      await giveWay();
      const first = outcomes.length;
      const longestFirst = some.map((range, at) => ({ ...range, at })).sort((a, b) => b.size - a.size);
      for (const task of await this.share(longestFirst)) {
        const running = task.run();
        for (const [lane, { at }] of task.ranges.entries())
          outcomes[first + at] = quietly(running.then((all) => all[lane] as Outcome));
      }
    }
    return outcomes;
  }

  /** Plans the tasks for the ranges, in their order. */
  async share<R extends Range>(ranges: readonly R[]): Promise<PlannedTask<R>[]> {
    if (ranges.length === 0) return [];
    const { threads, engines } = this.runtime;
    const bytes = ranges.reduce((sum, { size }) => sum + size, 0);
    const staysHere = !this.#repaysThreads(ranges, bytes);
    const jobMs = estimateMs(this.algorithms, bytes) + ranges.length * MS_PER_SMALL_FILE;
    const fairShare = Math.ceil(ranges.length / (staysHere ? 1 : threads.size));
    const planFor = (streams: number): Promise<EnginePlan> =>
      engines.forHashing(this.algorithms, streams, bytes >= WORTH_MEASURING_BYTES);
    const width = widthOf(await planFor(Math.min(fairShare, LANES)));
    return shareOut(ranges, { fairShare, width }).map((some) => ({
      ranges: some,
      run: async () =>
        this.#dispatcher.ranges(some, ranges.length, { plan: await planFor(some.length), staysHere, jobMs }),
    }));
  }

  /** Starts the threads if this many files will repay them. */
  expectFiles(count: number): void {
    this.runtime.threads.startIfRepaid(0, count * MS_PER_SMALL_FILE);
  }

  async smallFiles(paths: string[]): Promise<SmallFiles> {
    const { threads, engines } = this.runtime;
    const count = paths.length;
    const jobMs = count * MS_PER_SMALL_FILE;
    await giveWay();
    const isFew = count < BREAK_EVEN_FILES && !isWorthHandingOver(jobMs);
    if (!isFew) threads.startIfRepaid(jobMs, 0);
    const plan = await engines.forHashing(this.algorithms, count, count >= WORTH_MEASURING_FILES);
    return this.#dispatcher.smallFiles(paths, { plan, staysHere: isFew || !threads.areReady, jobMs });
  }

  #repaysThreads(ranges: readonly Range[], bytes: number): boolean {
    const { threads, engines } = this.runtime;
    // The kernel folds a buffer about as fast as it can be copied to another thread.
    const isFoldable = engines.mayFold && this.algorithms.every(isCrc) && ranges.some(isUnshared);
    const ms = estimateMs(this.algorithms, bytes);
    if (isFoldable || (bytes < BREAK_EVEN_BYTES && !isWorthHandingOver(ms))) return false;
    threads.startIfRepaid(ms, ms);
    return threads.stats().threads > 0;
  }
}
