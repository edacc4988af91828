import type { ResultOf, Task } from '../src/tasks/protocol.js';
import { hashRanges } from './hash-ranges.js';
import { hashSmallFiles } from './hash-small-files.js';
import { sign, signTexts } from './sign.js';

const HANDLERS = { sign, signTexts, hashRanges, hashSmallFiles };

/** The same on a worker and on the calling thread. */
export function runTask<T extends Task>(task: T): Promise<ResultOf<T>> {
  return (HANDLERS[task.kind] as (task: Task) => Promise<unknown>)(task) as Promise<ResultOf<T>>;
}
