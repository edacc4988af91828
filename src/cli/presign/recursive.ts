import type { Bucket } from '../../index.js';
import type { Block, Row } from '../../lists/row.js';
import { listObjects } from '../../remote/index.js';
import { warnOnce } from '../terminal.js';

/** A page of a listing. */
const BLOCK_ROWS = 1000;
const COLUMNS = ['key', 'size', 'etag', 'last_modified'];

/** Lists a prefix, without the empty objects that stand for folders. A row's line is its place in the listing. */
export async function* listPrefix(bucket: Bucket, prefix: string): AsyncGenerator<Block> {
  const name = bucket.target.bucket;
  const file = `${name ?? bucket.target.url}/${prefix}`;
  const folder = prefix.replace(/(?<=[^/])$/, '/');
  let rows: Row[] = [];
  let line = 0;
  for await (const { key, size, etag, lastModified } of listObjects(bucket, { prefix })) {
    line++;
    if (key.endsWith('/') && size === 0) continue;
    if (!key.startsWith(folder))
      warnOnce(
        'wide prefix',
        `The prefix does not end in a slash, so it also takes in keys outside ${folder}.`,
      );
    const cells = [key, { json: String(size) }, etag, lastModified.toJSON() ?? ''];
    if (rows.push({ line, key, bucket: name, columns: COLUMNS, cells }) < BLOCK_ROWS) continue;
    yield { file, isExact: true, rows };
    rows = [];
  }
  yield { file, isExact: true, rows };
}
