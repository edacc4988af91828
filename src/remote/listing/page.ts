import { describe } from '../../errors.js';
import type { AnyBucketTarget } from '../../index.js';
import type { ListedText } from '../../providers/store.js';
import { invalidResponse } from '../requests/faults.js';

export interface ListedObject {
  key: string;
  size: number;
  /** Without quotes. */
  etag: string;
  lastModified: Date;
  /** In base64, where the listing has one beside the ETag. */
  md5?: string;
  /** Given for an object that is no ordinary one. */
  kind?: ListedText['kind'];
}

/** Where a page begins: at a token, after a key, or with neither at the start. */
export interface Position {
  token?: string;
  after?: string;
  /** The last key before it. */
  lastKey?: string;
  /** How many came just before it. */
  emptyPages?: number;
  /** The page before gave this position, but said that it was the last. */
  isDoubtful?: boolean;
}

export interface Page {
  objects: ListedObject[];
  /** It holds as much as the store gives at once, or enough to tell how the keys lie. */
  isFull: boolean;
  /** Left out on the last page. */
  next?: Position;
}

/** An object that holds nothing and only stands for a folder. */
export function marksFolder({
  key,
  size,
  kind,
}: Pick<ListedObject, 'key' | 'kind'> & { size?: number }): boolean {
  return kind === 'folder' || (key.endsWith('/') && !size);
}

function unquote(etag: string): string {
  return etag.startsWith('"') && etag.endsWith('"') ? etag.slice(1, -1) : etag;
}

export function readObject(target: AnyBucketTarget, key: string, text: ListedText): ListedObject {
  const { size = '', etag = '', md5, kind } = text;
  const lastModified = new Date(text.lastModified?.trim() ?? '');
  if (!/^\s*\d+\s*$/.test(size) || Number.isNaN(lastModified.getTime()))
    throw invalidResponse(target, `the key ${describe(key)} is listed without its size or time.`);
  const object: ListedObject = { key, size: Number(size), etag: unquote(etag.trim()), lastModified };
  if (md5) object.md5 = md5.trim();
  if (kind) object.kind = kind;
  return object;
}
