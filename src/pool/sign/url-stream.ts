import { checkType } from '../../checks.js';
import type { Cancellation } from '../../flow/cancellation.js';
import type { Cursor } from '../../flow/cursor.js';
import { openGroups, openPages } from '../../flow/groups.js';
import { readOptions } from '../../signing/request/options.js';
import type { Item, SignOptions } from '../../signing/types.js';
import type { SigningJob } from './batch-signer.js';
import { type RowOf, readRow } from './rows.js';
import { BATCH_ITEMS, numbered, type Signer } from './signer.js';
import { BorrowedUrlBatch, OwnedUrlBatch, type UrlBatch } from './url-batch.js';

export interface StreamOptions extends SignOptions {
  /** The source yields arrays of items, which spares an async source a promise for each. */
  paged?: boolean;
}

/** Items in flight outlive minor collections. That costs memory where only we hold them, so fewer are pulled. */
const PULLED_ITEMS = BATCH_ITEMS / 2;
/** A batch that has waited this long for its consumer is signed again. */
const STALE_AFTER_MS = 1000;

/** Takes the options and the source at once, and returns the work, which runs on demand. */
export function acceptStream<T extends Item>(
  signer: Signer,
  cursor: Cursor<T | readonly T[]>,
  options: StreamOptions,
): (cancellation: Cancellation) => AsyncGenerator<UrlBatch<T>> {
  const { target } = signer;
  const plan = readOptions(target, 'url', options);
  const { onError, onProgress } = plan;
  const { borrow, paged } = options;
  checkType('borrow', borrow, 'boolean');
  checkType('paged', paged, 'boolean');
  const size = paged || Array.isArray(cursor.source) ? BATCH_ITEMS : PULLED_ITEMS;
  const grouping = { size, read: (item: T) => readRow(target, item) };
  const groups = paged
    ? openPages(cursor as Cursor<readonly T[]>, grouping)
    : openGroups(cursor as Cursor<T>, grouping);
  const total = Array.isArray(cursor.source) && !paged ? cursor.source.length : undefined;

  return async function* (cancellation) {
    const job: SigningJob<RowOf<T>> = {
      plan,
      cancellation,
      total,
      onError: onError && ((error) => onError(error)),
    };
    let done = 0;
    for await (const first of signer.stream(numbered(groups(cancellation)), job)) {
      const isStale = plan.time === undefined && Date.now() - first.signedAt > STALE_AFTER_MS;
      for await (const signed of isStale ? signer.stream([first], job) : [first]) {
        done += signed.rows.length;
        onProgress?.(done);
        const batch = borrow ? new BorrowedUrlBatch(signed) : new OwnedUrlBatch(signed);
        yield batch;
        batch.leave();
      }
    }
  };
}
