import { describe, SignpoolError } from '../errors.js';
import type { FilePath } from '../files/paths.js';
import type { Source } from '../flow/cursor.js';
import { readEach } from '../flow/groups.js';
import { jobStream } from '../flow/job-stream.js';
import type { Location } from '../signing/location.js';
import { readForm } from '../signing/request/form.js';
import { type Request, readItem } from '../signing/request/item.js';
import { type Plan, readOptions } from '../signing/request/options.js';
import { assembleRequests } from '../signing/signed-request.js';
import type {
  ChunkedRequest,
  Item,
  PostForm,
  ProviderName,
  RequestToSign,
  SignedChunkedRequest,
  SignedForm,
  SignedRequest,
  SignOptions,
  Target,
} from '../signing/types.js';
import type { Runtime } from './runtime.js';
import type { SignedBatch, SigningJob } from './sign/batch-signer.js';
import { CallQueue } from './sign/call-queue.js';
import { signChunked } from './sign/chunked.js';
import { splitLines } from './sign/lines.js';
import { hashPayloads, type RequestRow, readRequestRow } from './sign/payloads.js';
import { type Row, readRow } from './sign/rows.js';
import type { Signer } from './sign/signer.js';
import { acceptUpload, type SignedPart, type UploadOptions } from './sign/upload-parts.js';
import type { UrlBatch } from './sign/url-batch.js';
import { acceptStream, type StreamOptions } from './sign/url-stream.js';

/** What a bucket signs for. It holds no credentials. */
export interface BucketTarget<Name extends ProviderName = Target['provider']> {
  readonly provider: Name;
  readonly region: string;
  /** Left out for a custom domain. */
  readonly bucket?: string;
  /** The signed address that keys follow. It ends in a slash. An Azure account's is known once its credentials are. */
  readonly url: string;
}

export type AnyBucketTarget = BucketTarget<ProviderName>;
/** A `Bucket` is that of a `Target`. This may be Google's or Azure's too. */
export type AnyBucket = Bucket<ProviderName>;

export interface Bucket<Name extends ProviderName = Target['provider']> {
  readonly target: BucketTarget<Name>;
  /** Calls made in the same tick are signed as one batch. */
  presign(item: Item, options?: SignOptions): Promise<string>;
  presignMany(items: readonly Item[], options?: SignOptions): Promise<string[]>;
  presignStream<T extends Item>(
    pages: Source<readonly T[]>,
    options: SignOptions & { paged: true },
  ): AsyncIterable<UrlBatch<T>>;
  /** Reads the source only as fast as the batches are taken, and closes it on error or early exit. */
  presignStream<T extends Item>(items: Source<T>, options?: SignOptions): AsyncIterable<UrlBatch<T>>;
  /** Signs with an Authorization header. The result goes into `fetch` as it is. */
  sign(request: RequestToSign, options?: SignOptions): Promise<SignedRequest>;
  signMany(requests: readonly RequestToSign[], options?: SignOptions): Promise<SignedRequest[]>;
  /**
   * A PUT whose body is signed chunk by chunk while it is sent, so that a file is read only once.
   * Bytes over 16 MiB are read in place: leave them alone until the body has ended.
   */
  signChunked(request: ChunkedRequest, options?: SignOptions): Promise<SignedChunkedRequest>;
  presignPost(form: PostForm, options?: SignOptions): Promise<SignedForm>;
  /** Yields each part's presigned PUT, bound to its checksum, as soon as the part is hashed. */
  presignParts(path: FilePath, options: SignOptions & UploadOptions): AsyncIterable<SignedPart>;
}

export function createBucket(runtime: Runtime, signer: Signer): AnyBucket {
  const { target } = signer;
  const described = new WeakMap<Location, AnyBucketTarget>();
  const queue = new CallQueue(runtime, signer);

  async function presignWatched(request: Request, plan: Plan): Promise<string> {
    const url = await runtime.job(plan, (cancellation) =>
      cancellation.race(queue.add(request, plan, cancellation)),
    );
    plan.onProgress?.(1, 1);
    return url;
  }

  async function signRows(rows: RequestRow[], job: SigningJob<RequestRow>): Promise<SignedRequest[]> {
    await hashPayloads(runtime, target.provider, rows, job.cancellation);
    return collect(signer, rows, job, (batch) =>
      assembleRequests(batch.config, batch.rows as Request[], splitLines(batch.lines)),
    );
  }

  /** Packing a batch of one, and waiting for it, would cost much of what signing it does. */
  function signAtOnce(row: RequestRow, plan: Plan): SignedRequest[] | undefined {
    if ('error' in row || row.payload || plan.onProgress) return undefined;
    const signed = signer.signAtOnce(row, plan);
    return signed && assembleRequests(signed.config, [row], splitLines(signed.lines));
  }

  return {
    get target() {
      const { location } = signer;
      const { origin, root, bucket } = location;
      const known =
        described.get(location) ??
        Object.freeze({ provider: target.provider.name, region: target.region, bucket, url: origin + root });
      described.set(location, known);
      return known;
    },

    // Not async, which would cost every call a second promise and three more microtasks.
    presign(item, options = {}) {
      try {
        runtime.assertOpen();
        const plan = readOptions(target, 'url', options);
        const request = readItem(target, item);
        return plan.signal || plan.onProgress ? presignWatched(request, plan) : queue.add(request, plan);
      } catch (error) {
        return Promise.reject(error);
      }
    },

    presignMany: (items, options = {}) =>
      runtime.job(options, (cancellation) => {
        const plan = readOptions(target, 'url', options);
        const rows = readEach(copyOfArray(items), (item) => readRow(target, item));
        return collect(signer, rows, { plan, cancellation }, ({ lines }) => splitLines(lines));
      }),

    presignStream: <T extends Item>(source: Source<T | readonly T[]>, options: StreamOptions = {}) =>
      jobStream({
        source,
        signal: options?.signal,
        accept(cursor) {
          runtime.assertOpen();
          const run = acceptStream(signer, cursor, options);
          return (_, cancellation) => run(cancellation);
        },
      }),

    signMany: (requests, options = {}) =>
      runtime.job(options, (cancellation) => {
        const plan = readOptions(target, 'header', options);
        const rows = readEach(copyOfArray(requests), (request) => readRequestRow(target, request));
        return signRows(rows, { plan, cancellation });
      }),

    async sign(request, options = {}) {
      try {
        const [signed] = await runtime.job(options, async (cancellation) => {
          const plan = readOptions(target, 'header', options);
          const row = readRequestRow(target, request);
          return signAtOnce(row, plan) ?? signRows([row], { plan, cancellation });
        });
        return signed as SignedRequest;
      } catch (error) {
        if (error instanceof SignpoolError) delete error.index;
        throw error;
      }
    },

    signChunked: (request, options = {}) =>
      runtime.job(options, (cancellation) =>
        signChunked(runtime, signer, request, { plan: readOptions(target, 'header', options), cancellation }),
      ),

    presignPost: (given, options = {}) =>
      runtime.job(options, async (cancellation) => {
        const plan = readOptions(target, 'url', options);
        const form = readForm(target, given, plan);
        const signed = await signer.signForm(form, { plan, cancellation });
        runtime.totals.signed++;
        return signed;
      }),

    presignParts: (path, options) =>
      jobStream({
        source: [],
        signal: options?.signal,
        accept() {
          runtime.assertOpen();
          const run = acceptUpload(runtime, signer, path, options);
          return (_, cancellation) => run(cancellation);
        },
      }),
  };
}

function copyOfArray<T>(given: readonly T[]): T[] {
  if (Array.isArray(given)) return given.slice();
  throw new SignpoolError('INVALID_INPUT', `Expected an array, not ${describe(given)}.`);
}

async function collect<R extends Row, Result>(
  signer: Signer,
  rows: readonly R[],
  job: SigningJob<R>,
  resultsOf: (batch: SignedBatch<R>) => Result[],
): Promise<Result[]> {
  const results: Result[] = new Array(rows.length);
  let done = 0;
  await signer.all(rows, job, (batch) => {
    for (const result of resultsOf(batch)) results[done++] = result;
    job.plan.onProgress?.(done, rows.length);
  });
  return results;
}
