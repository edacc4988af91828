import { SignpoolError } from '../../errors.js';
import { aborted, Cancellation } from '../../flow/cancellation.js';
import { inOrder, type Started, started } from '../../flow/in-order.js';
import type { AnyBucket, SignOptions } from '../../index.js';
import { asRows, type Block, type KeyBlock, type Row } from '../../lists/row.js';
import { Existence } from '../../remote/existence.js';
import { Client } from '../../remote/requests/client.js';
import { readConnection } from '../../remote/requests/connection.js';
import type { Buckets } from '../presign/buckets.js';
import type { SendingFlags } from './flags.js';
import { requestOptionsOf } from './options.js';

/** Rows are passed on in small blocks, so that URLs come out, and a bad row stops the run, without a long wait. */
const BLOCK_ROWS = 256;
const BLOCKS_AT_ONCE = 3;

/** Asks the bucket about each row, and gives a problem to those that it does not have. The order is kept. */
export async function* mustExist(
  blocks: AsyncIterable<Block | KeyBlock>,
  buckets: Buckets,
  flags: SendingFlags,
  { query }: SignOptions,
): AsyncGenerator<Block> {
  const cancellation = new Cancellation();
  const askers = new WeakMap<AnyBucket, Promise<Existence>>();

  async function askerFor(bucket: AnyBucket): Promise<Existence> {
    const connection = readConnection(bucket, await requestOptionsOf(flags, bucket.target));
    return new Existence(new Client(connection, cancellation), cancellation);
  }

  async function check(row: Row): Promise<void> {
    const bucket = row.problem || typeof row.key !== 'string' ? undefined : bucketOf(row, buckets);
    if (!bucket) return;
    const asker = askers.get(bucket) ?? askerFor(bucket);
    askers.set(bucket, asker);
    row.problem = await (await asker).problemOf(row.key as string, { ...query, ...row.query });
  }

  async function* work(): AsyncGenerator<Started<Block>> {
    for await (const block of blocks) {
      const { rows, ...origin } = asRows(block);
      for (let start = 0; start < rows.length; start += BLOCK_ROWS) {
        const some = rows.slice(start, start + BLOCK_ROWS);
        yield started(Promise.all(some.map(check)).then(() => ({ ...origin, rows: some })));
      }
    }
  }

  try {
    yield* inOrder(work(), BLOCKS_AT_ONCE);
  } finally {
    cancellation.cancel(aborted());
  }
}

/** Signing reports a row whose bucket is missing or wrong. */
function bucketOf(row: Row, buckets: Buckets): AnyBucket | undefined {
  try {
    return buckets.open(row.bucket);
  } catch (error) {
    if (error instanceof SignpoolError) return undefined;
    throw error;
  }
}
