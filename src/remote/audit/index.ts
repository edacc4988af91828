import { checkJobOptions } from '../../checks.js';
import { describe, SignpoolError } from '../../errors.js';
import { readPath } from '../../files/paths.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { openGroups } from '../../flow/groups.js';
import { inOrder, quietly, type Started, started } from '../../flow/in-order.js';
import { jobStream } from '../../flow/job-stream.js';
import { MIB, readPartLayout } from '../../hashing/part-plan.js';
import type { Bucket, SigningPool } from '../../index.js';
import { listPages, readPrefix } from '../list.js';
import { Client, readConnection } from '../requests/client.js';
import { readFolder } from './folder.js';
import { Guesser } from './guesser.js';
import { HashQueue } from './hash-queue.js';
import { type Inspector, listingInspector, StoreInspector } from './inspector.js';
import { readListingRow } from './listing.js';
import { Pairing } from './pairing.js';
import { Progress } from './progress.js';
import type { AuditOptions, AuditResult, ListingRow } from './types.js';

const PAGE_ROWS = 1000;
/** One page waits for its last files while the next ones fill the threads. */
const PAGES_AT_ONCE = 3;
/** For a folder of this size the threads start while the first page is awaited. */
const WORTH_THREADS = 256 * MIB;
/** Opening a file takes as long as hashing this many bytes. */
const OPENING_COST = 32_768;

interface Plan extends Pick<AuditOptions, 'partSize' | 'onProgress'> {
  pool: SigningPool;
  root: string;
  prefix: string;
}

/** The bucket's side of an audit. */
interface Remote {
  pages: AsyncIterable<ListingRow[]>;
  inspector: Inspector;
}

/**
 * Compares a folder with a prefix, and downloads no object. Results come in the listing's order, and then the
 * files that it lacks. With a `listing`, the bucket may be left undefined.
 */
export function audit(
  pool: SigningPool,
  bucket: Bucket | undefined,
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
          compareAll(plan, { pages: pages(cancellation), inspector: listingInspector }, cancellation);
      }
      const connection = readConnection(bucket, options);
      return (_, cancellation) => {
        const client = new Client(connection, cancellation);
        const inspector = new StoreInspector(client, cancellation);
        return compareAll(plan, { pages: listPages(client, plan.prefix), inspector }, cancellation);
      };
    },
  });
}

export function asFolder(prefix: string): string {
  return prefix === '' || prefix.endsWith('/') ? prefix : `${prefix}/`;
}

function readPlan(pool: SigningPool, options: AuditOptions): Plan {
  if (typeof pool?.hashFiles !== 'function')
    throw new SignpoolError('INVALID_OPTION', `Expected a SigningPool, not ${describe(pool)}.`);
  checkJobOptions(options);
  if (options.folder === undefined) throw new SignpoolError('INVALID_OPTION', 'Give the folder to audit.');
  return {
    pool,
    root: readPath(options.folder),
    prefix: asFolder(readPrefix(options.prefix)),
    partSize: readPartLayout({ partSize: options.partSize }).partSize,
    onProgress: options.onProgress,
  };
}

async function* compareAll(
  { pool, root, prefix, partSize, onProgress }: Plan,
  { pages, inspector }: Remote,
  cancellation: Cancellation,
): AsyncGenerator<AuditResult> {
  const folder = await readFolder(root, prefix, cancellation);
  if (folder.bytes + folder.entries.size * OPENING_COST > WORTH_THREADS) void quietly(pool.warmUp());
  const progress = onProgress && new Progress(onProgress, folder.bytes);
  const hashes = new HashQueue(pool, cancellation, progress?.advance);
  const pairing = new Pairing(folder, { hashes, inspector, guesser: new Guesser(partSize), progress });

  // A key that ends in a slash and holds nothing only marks a folder.
  const isAudited = ({ key, size }: ListingRow): boolean =>
    key.startsWith(prefix) && (!key.endsWith('/') || !!size);
  async function* work(): AsyncGenerator<Started<Promise<AuditResult>[]>> {
    for await (const page of pages) {
      const results = page.filter(isAudited).map((object) => quietly(pairing.judge(object)));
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
