import { widthOf } from '../../../workers/digester.js';
import { checkJobOptions } from '../../checks.js';
import type { Algorithm } from '../../engines/engine.js';
import { LANES } from '../../engines/simd/kernel.js';
import { readAlgorithms } from '../../hashing/algorithms.js';
import { MIB } from '../../hashing/part-plan.js';
import type { Digests, HashOptions } from '../../hashing/types.js';
import type { Cancellation } from '../flow/cancellation.js';
import type { Runtime } from '../runtime.js';
import { TaskControl } from '../task-control.js';
import type { Failure, HashRangesTask, HashSmallFilesTask, Range, ResultOf, SmallFiles } from '../tasks.js';
import { Progress } from './progress.js';

/** Less than this is hashed sooner than a worker would answer. */
const BREAK_EVEN_BYTES = MIB / 4;
const BREAK_EVEN_FILES = 16;
/** A task of this size hides its round trip. */
const TASK_BYTES = 32 * MIB;
/** From here on, timing the engines is a small part of the job. */
const WORTH_MEASURING_BYTES = 16 * MIB;
const WORTH_MEASURING_FILES = 128;
/** A larger buffer stays on the calling thread, because a worker would need a copy. */
const LARGEST_COPY_BYTES = 256 * MIB;

function sumSizes(ranges: readonly Range[]): number {
  return ranges.reduce((sum, { size }) => sum + size, 0);
}

/** One call's hashing: it shapes the tasks, runs them, and keeps the progress. */
export class HashJob {
  readonly runtime: Runtime;
  readonly cancellation: Cancellation;
  readonly algorithms: Algorithm[];
  readonly progress: Progress;

  constructor(runtime: Runtime, options: HashOptions, cancellation: Cancellation) {
    checkJobOptions(options);
    this.runtime = runtime;
    this.cancellation = cancellation;
    this.algorithms = readAlgorithms(options.algorithms);
    this.progress = new Progress(options.onProgress, cancellation);
  }

  /** Cuts ranges, given from long to short, into tasks that fill the lanes and leave no thread idle. */
  async share<R extends Range>(
    ranges: readonly R[],
  ): Promise<{ ranges: R[]; run(): Promise<(Digests | Failure)[]> }[]> {
    const fairShare = Math.ceil(ranges.length / Math.max(1, this.runtime.threads.size));
    const bytes = sumSizes(ranges);
    const planFor = (streams: number): ReturnType<Runtime['engines']['forHashing']> =>
      this.runtime.engines.forHashing(this.algorithms, streams, bytes >= WORTH_MEASURING_BYTES);
    const width = widthOf(await planFor(Math.min(fairShare, LANES)));

    const tasks: R[][] = [];
    let taskBytes = 0;
    for (const range of ranges) {
      const task = tasks.at(-1) ?? [];
      const isFull = task.length >= fairShare || (task.length % width === 0 && taskBytes >= TASK_BYTES);
      // Lanes take as long as their longest range, so a far shorter one would leave its lane idle.
      const isLopsided = (task[0]?.size ?? 0) > Math.max(2 * range.size, MIB);
      if (task.length === 0 || isFull || isLopsided) {
        tasks.push([]);
        taskBytes = 0;
      }
      tasks.at(-1)?.push(range);
      taskBytes += range.size;
    }
    return tasks.map((task) => ({
      ranges: task,
      run: async () => {
        const isSmall = bytes < BREAK_EVEN_BYTES || needsLargeCopy(task);
        return this.#run<HashRangesTask>(
          { kind: 'hashRanges', ranges: task, plan: await planFor(task.length) },
          task.length,
          isSmall,
        );
      },
    }));
  }

  async smallFiles(paths: string[]): Promise<SmallFiles> {
    const count = paths.length;
    const plan = await this.runtime.engines.forHashing(
      this.algorithms,
      count,
      count >= WORTH_MEASURING_FILES,
    );
    return this.#run<HashSmallFilesTask>(
      { kind: 'hashSmallFiles', paths, plan },
      count,
      count < BREAK_EVEN_FILES,
    );
  }

  async #run<T extends HashRangesTask | HashSmallFilesTask>(
    task: Omit<T, 'control'>,
    items: number,
    isSmall: boolean,
  ): Promise<ResultOf<T>> {
    const { runtime, cancellation, progress } = this;
    cancellation.throwIfCancelled();
    const control = new TaskControl();
    const stopListening = cancellation.onCancel(() => control.stop());
    const startedAt = performance.now();
    progress.watch(control);
    cancellation.holders.enter();
    try {
      const result = await runtime.run({ ...task, control: control.memory } as T, cancellation, isSmall);
      if (control.progress() > 0) runtime.engines.record(task.plan);
      runtime.recordBatch('hash', items, control.progress(), startedAt);
      return result;
    } finally {
      stopListening();
      progress.unwatch(control);
      cancellation.holders.leave();
    }
  }
}

function needsLargeCopy(ranges: Range[]): boolean {
  const unshared = ranges.filter(
    (range) => 'bytes' in range && !(range.bytes.buffer instanceof SharedArrayBuffer),
  );
  return sumSizes(unshared) > LARGEST_COPY_BYTES;
}
