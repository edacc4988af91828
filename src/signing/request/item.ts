import { isRecord } from '../../checks.js';
import { SignpoolError } from '../../errors.js';
import type { ResolvedTarget } from '../target.js';
import { type Fields, NO_FIELDS, readFields } from './fields.js';
import { checkKey } from './object-key.js';

/** A checked item. The bucket's root has an empty key. */
export interface Request {
  readonly key: string;
  readonly fields: Fields;
}

export function readItem(target: ResolvedTarget, item: unknown): Request {
  if (!isRecord(item)) {
    checkKey(target.provider, item, target.warn);
    return { key: item, fields: NO_FIELDS };
  }
  const { key, root } = item;
  if (root !== true) checkKey(target.provider, key, target.warn);
  else if (key !== undefined)
    throw new SignpoolError('INVALID_KEY', 'An item has a key or is the root, not both.');
  const fields = readFields(target, item);
  return root === true ? { key: '', fields: { ...fields, isRoot: true } } : { key: key as string, fields };
}
