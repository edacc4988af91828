import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Piscina } from 'piscina';
import { Activity } from '../flow/activity.js';
import { forPosting, GREETING, PROTOCOL_VERSION, type ResultOf, type Task } from '../tasks/protocol.js';

declare const require: NodeJS.Require;
declare const __webpack_require__: unknown;

export function findWorkerFile(): string | undefined {
  try {
    const path = fileURLToPath(new URL('./signpool-worker.cjs', import.meta.url).href);
    if (existsSync(path)) return path;
    // For tools that copy only the files in use, as Next.js does for a standalone build. This is the one form that has
    // them all follow the worker file to Piscina, from ESM and CommonJS. webpack would bundle both, to no purpose.
    if (typeof __webpack_require__ === 'undefined') require.resolve('./signpool-worker.cjs');
  } catch {
    // A bundler that writes CommonJS leaves import.meta empty.
  }
  return undefined;
}

/**
 * One Piscina pool. Once it has lost a thread it takes no new tasks, and ends after those that it has:
 * Piscina stops replacing threads if one dies while starting, and then holds queued tasks forever.
 */
export class WorkerPool {
  readonly size: number;
  isRetired = false;
  /** Resolves once every thread has answered, and rejects if one cannot. */
  readonly ready: Promise<void>;
  readonly ended: Promise<void>;
  readonly #activity = new Activity();
  #piscina?: Piscina;
  #end = (): void => {};

  constructor(filename: string, size: number) {
    this.size = size;
    const starting = this.#start(filename, size);
    this.ready = starting.then(() => this.#greet(size));
    this.ended = new Promise<void>((resolve) => {
      this.#end = resolve;
    })
      .then(() => Promise.all([starting, this.#activity.idle()]))
      .then(() => this.#piscina?.destroy())
      .catch(() => {});
  }

  /** Only once `ready` has resolved. */
  async run<T extends Task>(given: T): Promise<ResultOf<T>> {
    this.#activity.enter();
    try {
      const { task, transferList } = forPosting(given);
      return await (this.#piscina as Piscina).run(task, { transferList: transferList as never });
    } finally {
      this.#activity.leave();
    }
  }

  retire(): void {
    this.isRetired = true;
    this.#end();
  }

  async #start(filename: string, size: number): Promise<void> {
    const [modules, workerThreads] = await Promise.all([
      import('node:module'),
      import('node:worker_threads'),
    ]);
    // Out of any bundler's sight: a bundled Piscina would run whatever `worker.js` lies beside the bundle.
    const library: { Piscina: typeof Piscina } = modules.default.createRequire(filename)('piscina');
    this.#piscina = new library.Piscina({
      filename,
      minThreads: size,
      maxThreads: size,
      // Threads does the queueing. A thread takes tasks side by side, so a batch slips between a hash's chunks.
      concurrentTasksPerWorker: 1024,
      // With atomics a thread answers none of the tasks that it has fetched until it has run them all.
      atomics: 'disabled',
      recordTiming: false,
      // A worker holds little, and by default each would take 0.5 GB of address space and up to 200 MB of garbage.
      resourceLimits: { codeRangeSizeMb: 32, maxYoungGenerationSizeMb: 3 },
      // The default is a copy of the environment, secrets and all.
      env: workerThreads.SHARE_ENV,
      // Workers refuse to start with this flag, which `node -e` scripts pass on to them.
      execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
    });
    this.#piscina.on('workerDestroy', () => this.retire()).on('error', () => this.retire());
  }

  /** Piscina gives a task to the least busy thread, so each gets one greeting. */
  async #greet(size: number): Promise<void> {
    const answers = await Promise.all(Array.from({ length: size }, () => this.#piscina?.run(GREETING)));
    if (answers.some((answer) => answer !== PROTOCOL_VERSION))
      throw new Error('the worker file is from another version of signpool');
  }
}
