import { type Failure, toFailure } from '../../files/errors.js';
import { sizedFile } from '../../files/paths.js';
import { openToEnd } from '../../files/read-to-end.js';
import type { FileVersion } from '../../files/version.js';
import { giveWay } from '../../flow/budget.js';
import { Cursor } from '../../flow/cursor.js';
import { quietly } from '../../flow/in-order.js';
import { isCrc } from '../../hashing/algorithms.js';
import { type PartPlan, planForCrcs, planLayout } from '../../hashing/part-plan.js';
import type { Digests, HashResult, PartsResult } from '../../hashing/types.js';
import type { FileStatus, Outcome } from '../../tasks/hash.js';
import type { Range } from '../../tasks/range-reader.js';
import { hashStream } from './data.js';
import type { FileInParts, FileRequest } from './file-item.js';
import type { HashJob } from './job.js';
import { finishParts, rangesOf } from './parts.js';

/** A file that was hashed in parts has all that `hashParts` gives. */
export interface FileHash extends HashResult, Partial<Omit<PartsResult, keyof HashResult>> {
  path: string;
}

type Settled = FileHash | Failure;
/** A pipe is read only when its turn comes, so it is a function. */
export type Pending = Settled | Promise<Settled> | (() => Promise<Settled>);

/** A file that needs tasks of its own, which it shares with the others of its group. */
interface LargeFile {
  ranges: Range[];
  finish(outcomes: Promise<Outcome>[]): Promise<Settled>;
}

export function settle(pending: Pending): Settled | Promise<Settled> {
  return typeof pending === 'function' ? pending() : pending;
}

/** One task hashes the small files and sizes up the rest, whose ranges then share the lanes and threads. */
export async function startGroup(job: HashJob, requests: FileRequest[]): Promise<Pending[]> {
  const [whole, inParts] = await Promise.all([
    sizeUpWhole(
      job,
      requests.filter((request) => typeof request === 'string'),
    ),
    Promise.all(requests.filter(isInParts).map(sizeUpParts)),
  ]);
  let [nextWhole, nextInParts, nextRange] = [0, 0, 0];
  const files = requests.map((request) => {
    if (typeof request === 'string') return whole[nextWhole++] as Pending | LargeFile;
    return isInParts(request) ? (inParts[nextInParts++] as Failure | LargeFile) : request;
  });
  const outcomes = await job.start(files.filter((file) => 'ranges' in file).flatMap(({ ranges }) => ranges));
  return files.map((file) => {
    if (!('ranges' in file)) return file;
    nextRange += file.ranges.length;
    return quietly(file.finish(outcomes.slice(nextRange - file.ranges.length, nextRange)));
  });
}

function isInParts(request: FileRequest): request is FileInParts {
  return typeof request !== 'string' && 'layout' in request;
}

async function sizeUpWhole(job: HashJob, paths: string[]): Promise<(Pending | LargeFile)[]> {
  if (paths.length === 0) return [];
  const { statuses, digests } = await job.smallFiles(paths);
  let row = 0;
  return paths.map((path, at) => {
    const status = statuses[at] as FileStatus;
    if (typeof status === 'number') return { path, size: status, digests: rowOf(job, digests, row++) };
    if ('failure' in status) return status;
    return 'unsized' in status ? () => hashUnsized(job, path) : largeWhole(job, status.large);
  });
}

function largeWhole(job: HashJob, file: FileVersion): LargeFile {
  const { path, size } = file;
  if (job.algorithms.every(isCrc))
    return largeInParts(file, planForCrcs(size, job.runtime.threads.size), ({ digests }) => ({
      path,
      size,
      digests,
    }));
  return {
    ranges: [{ file, offset: 0, size }],
    async finish([pending]) {
      const outcome = (await pending) as Outcome;
      return 'failure' in outcome ? outcome : { path, size, digests: outcome };
    },
  };
}

async function sizeUpParts({ path, layout }: FileInParts): Promise<Failure | LargeFile> {
  try {
    const file = await sizedFile(path);
    await giveWay();
    return largeInParts(file, planLayout(file.size, layout, path), (result) => ({ path, ...result }));
  } catch (error) {
    return toFailure(path, error);
  }
}

function largeInParts(
  file: FileVersion,
  plan: PartPlan,
  present: (result: PartsResult) => FileHash,
): LargeFile {
  return {
    ranges: rangesOf(file, plan.spans),
    async finish(outcomes) {
      await giveWay();
      const failure = (await Promise.all(outcomes)).find((outcome) => 'failure' in outcome);
      return failure ?? present(await finishParts(plan, outcomes));
    },
  };
}

function rowOf({ algorithms }: HashJob, columns: string[][], row: number): Digests {
  const digests: Digests = {};
  for (const [column, algorithm] of algorithms.entries()) digests[algorithm] = columns[column]?.[row];
  return digests;
}

async function hashUnsized(job: HashJob, path: string): Promise<Settled> {
  try {
    return { path, ...(await hashStream(job, new Cursor(await openToEnd(path)))) };
  } catch (error) {
    job.cancellation.throwIfCancelled();
    return toFailure(path, error);
  }
}
