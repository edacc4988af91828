import { type JobOptions, readJobOptions } from '../checks.js';
import type { SigningHash } from '../engines/engine.js';
import { type FilePath, readPath, sizedFile } from '../files/paths.js';
import { Cursor, type Source } from '../flow/cursor.js';
import { openGroups } from '../flow/groups.js';
import { jobStream } from '../flow/job-stream.js';
import { readAlgorithm } from '../hashing/algorithms.js';
import { type Bytes, type Data, isBlob, isBytes, snapshotChunks, snapshotData } from '../hashing/data.js';
import { parseEtag } from '../hashing/etag.js';
import {
  type PartLayout,
  planLayout,
  planParts,
  readPartLayout,
  readPartNumber,
} from '../hashing/part-plan.js';
import type { HashOptions, HashResult, Part, PartsResult } from '../hashing/types.js';
import type { KeyCacheStats } from '../signing/key-cache.js';
import type { AnyTarget, Target } from '../signing/types.js';
import { type AnyBucket, type Bucket, createBucket } from './bucket.js';
import type { EnginesUsed } from './engine-choice.js';
import { hashBlobParts, hashData, hashStream, hmacOf } from './hash/data.js';
import type { FileHash } from './hash/file-group.js';
import { type FileItem, readFileItem } from './hash/file-item.js';
import { FILES_PER_TASK, hashManyFiles, hashOneFile } from './hash/files.js';
import { HashJob, readHashOptions } from './hash/job.js';
import { type EtagMatch, findEtagMatch } from './hash/match-etag.js';
import { collectParts, hashAllParts } from './hash/parts.js';
import { Snapshots } from './hash/snapshots.js';
import { type PoolOptions, Runtime } from './runtime.js';
import { Signer } from './sign/signer.js';

export interface PoolStats {
  /** Worker threads now running. They start when a job repays them, or on `warmUp`. */
  threads: number;
  maxThreads: number;
  /** Tasks on threads, and tasks waiting for one. */
  running: number;
  queued: number;
  signed: number;
  bytesHashed: number;
  /** Batches finished, and how many of those on worker threads. */
  batches: number;
  batchesOnThreads: number;
  keyCache: KeyCacheStats;
  /** The engine last used for each kind of job. */
  engines: EnginesUsed;
}

export interface PartRange {
  size: number;
  partSize: number;
  parts: Part[];
  /** Ranges fit together only if they have the same version. */
  version: string;
}

export class SigningPool {
  readonly #runtime: Runtime;
  readonly #snapshots: Snapshots;

  constructor(options: PoolOptions = {}) {
    this.#runtime = new Runtime(options);
    this.#snapshots = new Snapshots(this.#runtime.sharedMemory, this.#runtime.threads.size);
  }

  bucket(target: Target): Bucket;
  bucket(target: AnyTarget): AnyBucket;
  bucket(target: AnyTarget): AnyBucket {
    this.#runtime.assertOpen();
    return createBucket(this.#runtime, new Signer(this.#runtime, target));
  }

  /** Bytes up to 16 MiB are copied at the call. Leave larger ones alone until it settles. */
  async hash(data: Data | Blob | Source<Bytes>, options: HashOptions = {}): Promise<HashResult> {
    if (isBlob(data)) return this.#hashJob(options, (job) => hashData(job, data));
    if (typeof data === 'string' || isBytes(data))
      return this.#hashJob(options, (job) => this.#snapshots.with(data, (bytes) => hashData(job, bytes)));
    // The stream and its errors are ours from here on, even if the call is refused.
    const cursor = new Cursor(Array.isArray(data) ? snapshotChunks(data) : data);
    return this.#hashJob(options, (job) => hashStream(job, cursor)).finally(() => cursor.close());
  }

  hashFile(path: FilePath, options: HashOptions = {}): Promise<HashResult> {
    return this.#hashJob(options, (job) => hashOneFile(job, path));
  }

  /** Yields results in the order of the files. */
  hashFiles(files: Source<FileItem>, options: HashOptions = {}): AsyncIterable<FileHash> {
    return jobStream({
      source: files,
      signal: options?.signal,
      accept: (cursor) => {
        this.#runtime.assertOpen();
        const taken = readHashOptions(options);
        const groups = openGroups(cursor, { size: FILES_PER_TASK, read: readFileItem });
        const count = Array.isArray(files) ? files.length : 0;
        return (_, cancellation) => {
          const job = new HashJob(this.#runtime, taken, cancellation);
          job.expectFiles(count);
          return hashManyFiles(job, groups(cancellation), taken.onError);
        };
      },
    });
  }

  /** A string is the path of a file. Bytes are taken as `hash` takes them. */
  hashParts(source: FilePath | Bytes | Blob, options: HashOptions & PartLayout = {}): Promise<PartsResult> {
    return this.#hashJob(options, async (job) => {
      if (isBlob(source)) return hashBlobParts(job, source, planLayout(source.size, readPartLayout(options)));
      if (isBytes(source)) {
        const layout = readPartLayout(options);
        return this.#snapshots.with(source, (bytes) =>
          hashAllParts(job, bytes, planLayout(bytes.length, layout)),
        );
      }
      const path = readPath(source);
      const layout = readPartLayout(options, path);
      const file = await sizedFile(path);
      return hashAllParts(job, file, planLayout(file.size, layout, path));
    });
  }

  /** Hashes the parts from `fromPart` to `toPart`, both included, so that machines can share a file. */
  hashPartRange(
    path: FilePath,
    options: HashOptions & { partSize?: number; fromPart: number; toPart: number },
  ): Promise<PartRange> {
    return this.#hashJob(options, async (job) => {
      const { partSize, fromPart, toPart } = options;
      const file = await sizedFile(readPath(path));
      const plan = planParts(file.size, partSize, file.path);
      const first = readPartNumber('fromPart', fromPart, 1, plan);
      const last = readPartNumber('toPart', toPart, first, plan);
      const parts = await collectParts(job, file, plan.spans.slice(first - 1, last));
      return {
        size: file.size,
        partSize: plan.partSize,
        parts,
        version: `${file.size}:${file.mtimeMs}:${file.ctimeMs}`,
      };
    });
  }

  /** Without `partSize` or `partSizes`, tries the likeliest sizes that give the ETag's number of parts. */
  async matchEtag(
    path: FilePath,
    etag: string,
    options: Omit<JobOptions, 'onError'> & PartLayout = {},
  ): Promise<EtagMatch> {
    return this.#hashJob({ ...readJobOptions(options), algorithms: ['md5'] }, (job) => {
      const file = readPath(path);
      return findEtagMatch(job, file, parseEtag(etag), readPartLayout(options, file));
    });
  }

  /** Returns lower-case hex. It runs on the calling thread, so that no worker holds the key. */
  hmac(algorithm: SigningHash, key: Data, data: Data): Promise<string> {
    return this.#runtime.job({}, async () => {
      readAlgorithm(algorithm, ['sha256', 'sha1']);
      return hmacOf(this.#runtime, algorithm, snapshotData('The key', key), snapshotData('The data', data));
    });
  }

  /** Starts the threads now, where a job would only once it repays them. */
  async warmUp(): Promise<void> {
    this.#runtime.assertOpen();
    await this.#runtime.threads.start();
  }

  stats(): PoolStats {
    const { threads, totals, keys, engines } = this.#runtime;
    return {
      ...threads.stats(),
      maxThreads: threads.size,
      ...totals,
      batchesOnThreads: threads.completed,
      keyCache: keys.stats(),
      engines: { ...engines.used },
    };
  }

  /** Finishes accepted calls, then ends the threads. A stream that is still open goes on without them. */
  close(): Promise<void> {
    return this.#runtime.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #hashJob<T>(options: HashOptions, work: (job: HashJob) => Promise<T>): Promise<T> {
    return this.#runtime.job(options, (cancellation) =>
      work(new HashJob(this.#runtime, options, cancellation)),
    );
  }
}
