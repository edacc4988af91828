import { isRecord } from '../../checks.js';
import { SignpoolError } from '../../errors.js';
import type { Site } from '../site.js';
import { type Fields, NO_FIELDS, readFields } from './fields.js';
import { checkKey } from './object-key.js';

/** A checked item. The bucket's root has an empty key. */
export interface Request {
  key: string;
  fields: Fields;
}

export function readItem(site: Site, item: unknown): Request {
  if (!isRecord(item)) {
    checkKey(site.provider, item);
    return { key: item, fields: NO_FIELDS };
  }
  const { key, root } = item;
  if (root !== true) checkKey(site.provider, key);
  else if (key !== undefined)
    throw new SignpoolError('INVALID_KEY', 'An item has a key or is the root, not both.');
  return { key: (key as string | undefined) ?? '', fields: readFields(site, item) };
}
