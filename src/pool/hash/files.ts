import type { JobOptions } from '../../checks.js';
import { atIndex } from '../../errors.js';
import { fromFailure } from '../../files/errors.js';
import { readPath, statFile } from '../../files/paths.js';
import { type FileVersion, versionOf } from '../../files/version.js';
import { giveWay } from '../../flow/budget.js';
import { inOrder, type Started, started } from '../../flow/in-order.js';
import { isCrc } from '../../hashing/algorithms.js';
import { planForCrcs } from '../../hashing/part-plan.js';
import type { HashResult } from '../../hashing/types.js';
import { SMALL_FILE_BYTES } from '../../tasks/hash.js';
import { type FileHash, type Pending, settle, startGroup } from './file-group.js';
import type { FileRequest } from './file-item.js';
import type { HashJob } from './job.js';
import { hashAllParts, hashInOnePiece } from './parts.js';

export const FILES_PER_TASK = 256;

export async function hashOneFile(job: HashJob, given: unknown): Promise<HashResult> {
  const path = readPath(given);
  const stats = await statFile(path);
  if (stats.isFile() && stats.size > 0) job.progress.total ??= stats.size;
  // Files in /proc and /sys misstate their size. They claim at most a page, and take no disk.
  const knowsSize = stats.size > (stats.blocks === 0 ? SMALL_FILE_BYTES : 0);
  if (stats.isFile() && knowsSize) return hashWhole(job, versionOf(path, stats));
  const settled = await settle((await startGroup(job, [path]))[0] as Pending);
  if ('failure' in settled) throw fromFailure(settled);
  return { size: settled.size, digests: settled.digests };
}

async function hashWhole(job: HashJob, file: FileVersion): Promise<HashResult> {
  if (!job.algorithms.every(isCrc)) return hashInOnePiece(job, file);
  const { size, digests } = await hashAllParts(job, file, planForCrcs(file.size, job.runtime.threads.size));
  return { size, digests };
}

/** Yields the results in the order of the items. */
export async function* hashManyFiles(
  job: HashJob,
  groups: AsyncIterable<FileRequest[]>,
  onError: JobOptions['onError'],
): AsyncGenerator<FileHash> {
  async function* work(): AsyncGenerator<Started<Pending[]>> {
    for await (const requests of groups) {
      yield started(startGroup(job, requests));
      // Small files and bad rows wait for nothing, so a source that never does would shut out timers and abort.
      await giveWay();
    }
  }
  let index = 0;
  for await (const results of inOrder(work(), job.runtime.window)) {
    for (const pending of results) {
      const settled = 'digests' in pending ? pending : await settle(pending);
      if (!('failure' in settled)) yield settled;
      else if (onError) onError(atIndex(fromFailure(settled), index));
      else throw atIndex(fromFailure(settled), index);
      index++;
    }
  }
}
