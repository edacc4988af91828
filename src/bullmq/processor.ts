import { type Job, UnrecoverableError } from 'bullmq';
import type { JobOptions } from '../checks.js';
import { now } from '../clock.js';
import { atIndex, describe, type ErrorCode, SignpoolError } from '../errors.js';
import { aborted } from '../flow/cancellation.js';
import type { FileHash, SigningPool } from '../index.js';
import type { AnyTarget } from '../signing/types.js';
import { combineRanges } from './combine.js';
import { invalidJob, readJobData, readSignOptions } from './job-data.js';
import type { CombinePartsJob, HashFilesJob, HashPartsJob, JobData, PresignJob } from './jobs.js';
import { confineTo } from './roots.js';

export interface ProcessorOptions {
  pool: SigningPool;
  /** Targets by the name that jobs use, so that credentials never enter Redis. */
  buckets?: Record<string, AnyTarget>;
  /** The folders that jobs may read. */
  roots?: string[];
}

export type Processor = (job: Job, token?: string, signal?: AbortSignal) => Promise<unknown>;

type Handler = (job: Job, options: JobOptions) => Promise<unknown>;

/** These can pass, or differ on another machine. Every other error of ours would only come again. */
const WORTH_RETRYING: readonly ErrorCode[] = [
  'ABORTED',
  'CREDENTIALS_FAILED',
  'CREDENTIALS_TIMEOUT',
  'FILE_CHANGED',
  'FILE_UNREADABLE',
  'POOL_CLOSED',
  'WORKER_FAILED',
];
const PROGRESS_EVERY_MS = 250;

export function createProcessor(options: ProcessorOptions): Processor {
  const handlers = createHandlers(options);
  return async (job, _token, signal) => {
    const progress = progressReporter(job);
    try {
      throwIfAborted(signal);
      if (!Object.hasOwn(handlers, job.name)) {
        throw invalidJob(`A job is one of ${Object.keys(handlers).join(', ')}, not ${describe(job.name)}.`);
      }
      const result = await handlers[job.name as keyof JobData](job, { signal, onProgress: progress.report });
      await progress.finish();
      return result;
    } catch (error) {
      if (!(error instanceof SignpoolError)) throw error;
      // Only the message reaches Redis, so it carries the code and the place.
      const { code, index } = error;
      const message = `${code}: ${index === undefined ? '' : `item ${index}: `}${error.message}`;
      const mayPass =
        WORTH_RETRYING.includes(code) && !(code === 'FILE_CHANGED' && job.name === 'combine-parts');
      throw Object.assign(new (mayPass ? Error : UnrecoverableError)(message), { code, index });
    }
  };
}

function createHandlers({
  pool,
  buckets = {},
  roots: givenRoots = [],
}: ProcessorOptions): Record<keyof JobData, Handler> {
  if (
    typeof pool?.bucket !== 'function' ||
    !Array.isArray(givenRoots) ||
    !givenRoots.every((root) => typeof root === 'string' && root !== '')
  ) {
    throw new SignpoolError(
      'INVALID_OPTION',
      'createProcessor takes a pool, and roots as an array of folders.',
    );
  }
  const roots = [...givenRoots];
  const bucketsByName = new Map(Object.entries(buckets).map(([name, target]) => [name, pool.bucket(target)]));
  return {
    async presign({ data }, jobOptions) {
      const {
        bucket: name,
        items,
        options,
      } = readJobData<PresignJob>(data, { bucket: 'string', items: 'array', options: 'any' });
      const bucket = bucketsByName.get(name);
      if (!bucket) throw invalidJob(`This worker has no bucket named ${describe(name)}.`);
      return bucket.presignMany(items, { ...readSignOptions(options), ...jobOptions });
    },

    async 'hash-files'({ data }, { signal, onProgress }) {
      const { paths, algorithms } = readJobData<HashFilesJob>(data, { paths: 'array', algorithms: 'any' });
      const confine = await confineTo(roots);
      const realPaths: string[] = [];
      for (const [index, path] of paths.entries()) {
        throwIfAborted(signal);
        realPaths.push(await confine(path).catch((error) => Promise.reject(atIndex(error, index))));
      }
      const results: FileHash[] = [];
      for await (const result of pool.hashFiles(realPaths, { algorithms, signal })) {
        results.push({ ...result, path: paths[results.length] as string });
        onProgress?.(results.length, paths.length);
      }
      return results;
    },

    async 'hash-parts'({ data }, jobOptions) {
      const kinds = {
        path: 'string',
        algorithms: 'any',
        partSize: 'number',
        fromPart: 'number',
        toPart: 'number',
      } as const;
      const { path, ...range } = readJobData<HashPartsJob>(data, kinds);
      const confine = await confineTo(roots);
      return pool.hashPartRange(await confine(path), { ...range, ...jobOptions });
    },

    async 'combine-parts'(job) {
      const data = readJobData<CombinePartsJob>(job.data, {
        path: 'string',
        size: 'number',
        partSize: 'number',
      });
      await throwChildFailure(job);
      return combineRanges(pool, data, Object.values(await job.getChildrenValues()));
    },
  };
}

function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted(signal.reason);
}

/** A child has used up its own attempts, so the flow is not tried again. */
async function throwChildFailure(job: Job): Promise<void> {
  // BullMQ has renamed this method within version 5.
  const failures = await (job.getIgnoredChildrenFailures ?? job.getFailedChildrenValues)?.call(job);
  const [message] = Object.values<string>(failures ?? {});
  if (message !== undefined)
    throw Object.assign(new UnrecoverableError(message), { code: /^([A-Z_]+): /.exec(message)?.[1] });
}

/** Reports a percentage. Progress that fails to reach Redis is no reason to fail the work. */
function progressReporter(job: Job): { report(done: number, total?: number): void; finish(): Promise<void> } {
  const send = async (percent: number): Promise<void> => job.updateProgress(percent);
  let sentAt = Number.NEGATIVE_INFINITY;
  return {
    report(done, total) {
      if (!total || now() - sentAt < PROGRESS_EVERY_MS) return;
      sentAt = now();
      send(Math.floor((100 * done) / total)).catch(() => {});
    },
    finish: () => send(100).catch(() => {}),
  };
}
