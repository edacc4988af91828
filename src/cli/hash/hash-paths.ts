import { createReadStream } from 'node:fs';
import { fileError } from '../../files/errors.js';
import type { PartLayout } from '../../hashing/part-plan.js';
import type { Algorithm, FileHash, SigningPool, SignpoolError } from '../../index.js';
import { displayName, openStdin } from '../../lists/text/bytes.js';
import { encodeLosslessly } from '../../lists/text/raw-names.js';
import { formatBytes, progressLine } from '../terminal.js';
import { statOrNothing } from './walk.js';

/** One bar for many calls. Each call reports to a callback of its own, from `next`. */
class OverallProgress {
  readonly #draw = progressLine(formatBytes);
  readonly #total?: number;
  #done = 0;

  constructor(paths: string[]) {
    if (this.#draw && !paths.includes('-'))
      this.#total = paths.reduce((sum, path) => sum + (statOrNothing(path)?.size ?? 0), 0);
  }

  next(): ((done: number) => void) | undefined {
    const before = this.#done;
    if (!this.#draw) return undefined;
    return (done) => {
      this.#done = before + done;
      this.#draw?.(this.#done, this.#total);
    };
  }
}

/** The library takes neither `-` nor a name that is not UTF-8, so those are streamed to it. */
function needsStream(path: string): boolean {
  return path === '-' || !path.isWellFormed();
}

/** Yields a result or an error for each path, in order. With a `layout` the files are hashed in parts. */
export async function* hashPaths(
  pool: SigningPool,
  paths: string[],
  algorithms: Algorithm[],
  layout?: PartLayout,
): AsyncGenerator<FileHash | SignpoolError> {
  const progress = new OverallProgress(paths);
  const isStreamed = (path: string): boolean => !layout && needsStream(path);
  for (let start = 0; start < paths.length; ) {
    const path = paths[start] as string;
    const options = { algorithms, onProgress: progress.next() };
    let end = start + 1;
    if (isStreamed(path)) {
      const hashing = async (): Promise<FileHash> => ({
        path,
        ...(await pool.hash(path === '-' ? openStdin() : createReadStream(encodeLosslessly(path)), options)),
      });
      yield await hashing().catch((error: unknown) => fileError(displayName(path), error));
    } else {
      while (end < paths.length && !isStreamed(paths[end] as string)) end++;
      const errors: SignpoolError[] = [];
      const items = paths.slice(start, end).map((path) => (layout ? { path, ...layout } : path));
      for await (const result of pool.hashFiles(items, {
        ...options,
        onError: (error) => errors.push(error),
      })) {
        if (errors.length > 0) yield* errors.splice(0);
        yield result;
      }
      yield* errors;
    }
    start = end;
  }
}
