import type { Cancellation } from '../../flow/cancellation.js';
import { openGroups } from '../../flow/groups.js';
import { inOrder, quietly, type Started, started } from '../../flow/in-order.js';
import { jobStream } from '../../flow/job-stream.js';
import { MIB } from '../../hashing/part-plan.js';
import type { SigningPool } from '../../index.js';
import { Client } from '../requests/client.js';
import { type RemoteBucket, readConnection } from '../requests/connection.js';
import { Guesser } from './guesser.js';
import { HashQueue } from './hash-queue.js';
import { type Inspector, listingInspector, StoreInspector } from './inspector.js';
import { readListingRow } from './listing.js';
import { Pairing } from './pairing.js';
import { type Plan, readPlan } from './plan.js';
import { Progress } from './progress.js';
import { type Scope, scopeOf } from './scope.js';
import type { AuditedObject, AuditOptions, AuditResult } from './types.js';

const PAGE_ROWS = 1000;
/** One page waits for its last files while the next ones fill the threads. */
const PAGES_AT_ONCE = 3;
/** For a folder of this size the threads start while the first page is awaited. */
const WORTH_THREADS = 256 * MIB;
/** Opening a file takes as long as hashing this many bytes. */
const OPENING_COST = 32_768;

/** The bucket's side of an audit. */
interface Remote {
  pagesIn(scope: Scope): AsyncIterable<AuditedObject[]>;
  inspector: Inspector;
}

/**
 * Compares a folder with a prefix, and downloads no object. Results come in the listing's order, and then the
 * files that it lacks. With a `listing`, the bucket may be left undefined.
 */
export function audit(
  pool: SigningPool,
  bucket: RemoteBucket | undefined,
  options: AuditOptions,
): AsyncIterable<AuditResult> {
  return jobStream({
    source: options?.listing === undefined ? [] : options.listing,
    signal: options?.signal,
    accept(cursor) {
      const plan = readPlan(pool, options);
      if (options.listing !== undefined) {
        let index = 0;
        const pages = openGroups(cursor, { size: PAGE_ROWS, read: (row) => readListingRow(row, index++) });
        return (_, cancellation) =>
          compareAll(plan, { pagesIn: () => pages(cancellation), inspector: listingInspector }, cancellation);
      }
      const connection = readConnection(bucket, options);
      return (_, cancellation) => {
        const client = new Client(connection, cancellation);
        const pagesIn = (scope: Scope): AsyncIterable<AuditedObject[]> =>
          begun(scope.listPages(client), cancellation);
        return compareAll(
          plan,
          { pagesIn, inspector: new StoreInspector(client, cancellation) },
          cancellation,
        );
      };
    },
  });
}

/** Asks for the first page now, so that a refusal ends the job while the folder is still being read. */
function begun<T>(pages: AsyncGenerator<T>, cancellation: Cancellation): AsyncGenerator<T> {
  const first = pages.next();
  first.catch((error) => cancellation.cancel(error));
  return (async function* () {
    const { done, value } = await first;
    if (!done) yield value;
    yield* pages;
  })();
}

async function* compareAll(
  plan: Plan,
  { pagesIn, inspector }: Remote,
  cancellation: Cancellation,
): AsyncGenerator<AuditResult> {
  const { pool, partSize, onProgress, preferChecksums } = plan;
  const scope = await scopeOf(plan);
  const pages = pagesIn(scope);
  const folder = await scope.readFiles(cancellation);
  if (folder.bytes + folder.entries.size * OPENING_COST > WORTH_THREADS) void quietly(pool.warmUp());
  const progress = onProgress && new Progress(onProgress, folder.bytes);
  const hashes = new HashQueue(pool, cancellation, progress?.advance);
  const guesser = new Guesser(partSize);
  const pairing = new Pairing(folder, { hashes, inspector, guesser, progress, preferChecksums });

  async function* work(): AsyncGenerator<Started<Promise<AuditResult>[]>> {
    for await (const page of pages) {
      const results = page.filter(scope.has).map((object) => quietly(pairing.judge(object)));
      yield started(Promise.resolve(results));
    }
  }
  try {
    for await (const results of inOrder(work(), PAGES_AT_ONCE))
      for (const result of results) yield await result;
  } catch (error) {
    // The first fault cancels all else, and is the one to report.
    cancellation.throwIfCancelled();
    throw error;
  }
  yield* pairing.unlisted();
}
