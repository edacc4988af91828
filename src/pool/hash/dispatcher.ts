import type { EnginePlan } from '../../engines/engine.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { loadPlan } from '../../hashing/digester.js';
import { MIB } from '../../hashing/part-plan.js';
import { TaskControl } from '../../tasks/control.js';
import { type HashWork, isUnshared, type Outcome, type SmallFiles } from '../../tasks/hash.js';
import type { Range } from '../../tasks/range-reader.js';
import type { Runtime } from '../runtime.js';
import type { Progress } from './progress.js';

/** Shorter ranges of a buffer go to a worker as copies, which costs less than a feed's turns. */
const WORTH_FEEDING_BYTES = MIB;
const WORTH_SPLITTING_BYTES = 8 * MIB;

interface Placement {
  plan: EnginePlan;
  staysHere: boolean;
  /** An estimate for all the tasks that were planned together. */
  jobMs: number;
}

/** Gives undefined if a worker gave up. */
type Attempt<Result> = (work: HashWork, isHere: boolean) => Promise<Result | undefined>;

/** Sees each task of one job through: it starts it, stops it, tries it again, and counts it. */
export class Dispatcher {
  readonly #runtime: Runtime;
  readonly #cancellation: Cancellation;
  readonly #progress: Progress;
  #widestTask = 0;

  constructor(runtime: Runtime, cancellation: Cancellation, progress: Progress) {
    this.#runtime = runtime;
    this.#cancellation = cancellation;
    this.#progress = progress;
  }

  smallFiles(paths: string[], placement: Placement): Promise<SmallFiles> {
    return this.#run(paths.length, placement, (work, isHere) =>
      this.#runtime.run(
        { kind: 'hashSmallFiles', paths, ...work },
        this.#cancellation,
        isHere,
        placement.jobMs,
      ),
    );
  }

  /** The ranges are some of `total` that are hashed at once. */
  ranges(ranges: Range[], total: number, placement: Placement): Promise<Outcome[]> {
    const { threads, feeds } = this.#runtime;
    const { jobMs } = placement;
    const longest = Math.max(...ranges.map(({ size }) => size));
    return this.#run(ranges.length, placement, (work, isHere) => {
      const task = { kind: 'hashRanges', ranges, ...work } as const;
      if (isHere) return threads.runLocally(task, this.#cancellation, jobMs);
      const share = longest < WORTH_SPLITTING_BYTES ? 1 : Math.floor(threads.size / total);
      const idle = threads.size - threads.stats().running;
      const seats = Math.max(1, Math.min(share, idle, work.plan.length));
      if (seats > 1 || (longest >= WORTH_FEEDING_BYTES && ranges.some(isUnshared)))
        return feeds.run({ ...work, ranges, seats, jobMs }, this.#cancellation);
      // With a core to spare, it is faster to have that read ahead.
      return threads.run({ ...task, mayBlock: total >= threads.size }, this.#cancellation, jobMs);
    });
  }

  async #run<Result>(items: number, placement: Placement, attempt: Attempt<Result>): Promise<Result> {
    const [runtime, cancellation, progress] = [this.#runtime, this.#cancellation, this.#progress];
    cancellation.throwIfCancelled();
    const control = new TaskControl();
    const stopListening = cancellation.onCancel(() => control.stop());
    const startedAt = runtime.startBatch();
    progress.watch(control);
    cancellation.holders.enter();
    try {
      const { result, plan } = await this.#untilDone(placement, control.memory, attempt);
      // The stats name the engine of the bulk of a job, not that of a lone last part.
      if (control.progress() > 0 && items >= this.#widestTask) {
        this.#widestTask = items;
        runtime.engines.record(plan);
      }
      runtime.recordBatch('hash', items, control.progress(), startedAt);
      return result;
    } finally {
      stopListening();
      progress.unwatch(control);
      cancellation.holders.leave();
    }
  }

  /** A worker that gives up gets a second try, with less need of WebAssembly. The last resort is this thread. */
  async #untilDone<Result>(
    { plan, staysHere }: Placement,
    control: SharedArrayBuffer,
    attempt: Attempt<Result>,
  ): Promise<{ result: Result; plan: EnginePlan }> {
    for (const onWorker of staysHere ? [] : [plan, this.#runtime.engines.withNative(plan)]) {
      const result = await attempt({ plan: onWorker, control }, false);
      if (result) return { result, plan: onWorker };
    }
    // Throws if this thread lacks an engine too. Otherwise the task has no cause to give up.
    await loadPlan(plan);
    return { result: (await attempt({ plan, control }, true)) as Result, plan };
  }
}
