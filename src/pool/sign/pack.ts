import { atIndex, type SignpoolError } from '../../errors.js';
import { BatchBuilder } from '../../signing/batch-builder.js';
import { NO_FIELDS } from '../../signing/request/fields.js';
import { checkKey } from '../../signing/request/object-key.js';
import type { SigningConfig } from '../../signing/signing-config.js';
import type { TemplateCache } from '../../signing/template-cache.js';
import type { Row } from './rows.js';

/** Keeps memory bounded when keys or tokens are long. */
export const BATCH_WEIGHT = 2 ** 21;
/** So that a batch is soon done though each signature is slow, and few are made that nobody takes. */
export const PRIVATE_KEY_ITEMS = 256;

/** Takes a bad row, which is then left out. Without it a bad row ends the job. */
export type OnBadRow<R> = (error: SignpoolError, row: R) => void;

export interface Group<R> {
  rows: readonly R[];
  /** A row's position in its whole job. */
  indexOf(at: number): number;
}

export interface Packed<R> extends Group<R> {
  builder: BatchBuilder;
  config: SigningConfig;
  isPlain: boolean;
  /** Where in the group the next batch starts. */
  end: number;
  /** From the bad row that follows these. */
  error?: SignpoolError;
}

interface Packing<R> {
  config: SigningConfig;
  templates: TemplateCache;
  onError?: OnBadRow<R>;
}

/** Packs from `first` on, until the group ends, the batch is full, or a bad row ends the job. */
export function pack<R extends Row>(group: Group<R>, first: number, packing: Packing<R>): Packed<R> {
  const { rows, indexOf } = group;
  const { config, templates, onError } = packing;
  const stop = config.context.credentials.privateKey
    ? Math.min(rows.length, first + PRIVATE_KEY_ITEMS)
    : rows.length;
  const builder = new BatchBuilder(config, templates, stop - first);
  let leftOut: Set<number> | undefined;
  let error: SignpoolError | undefined;
  let isPlain = true;
  let end = first;
  for (; end < stop && builder.weight < BATCH_WEIGHT; end++) {
    const row: Row = rows[end] as R;
    try {
      if (typeof row === 'string') {
        checkKey(config.provider, row, config.dependencies.warnOnce);
        builder.add(row, NO_FIELDS);
      } else if ('error' in row) throw row.error;
      else {
        builder.add(row.key, row.fields);
        isPlain = false;
      }
    } catch (thrown) {
      const placed = atIndex(thrown, indexOf(end));
      if (!onError) {
        error = placed;
        break;
      }
      leftOut = (leftOut ?? new Set()).add(end);
      onError(placed, row as R);
    }
  }
  const taken = subgroup(group, first, end, leftOut);
  return { rows: taken.rows, indexOf: taken.indexOf, builder, config, isPlain, end, error };
}

function subgroup<R>(group: Group<R>, first: number, end: number, leftOut?: Set<number>): Group<R> {
  const { rows, indexOf } = group;
  if (!leftOut) {
    const isWhole = end - first === rows.length;
    return isWhole ? group : { rows: rows.slice(first, end), indexOf: (at) => indexOf(first + at) };
  }
  const kept = Array.from({ length: end - first }, (_, at) => first + at).filter((at) => !leftOut.has(at));
  return { rows: kept.map((at) => rows[at] as R), indexOf: (at) => indexOf(kept[at] as number) };
}
