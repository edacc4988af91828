import { aborted, Cancellation } from '../../flow/cancellation.js';
import type { AnyBucket } from '../../index.js';
import type { Block } from '../../lists/row.js';
import { acceptListing } from '../../remote/list.js';
import { marksFolder } from '../../remote/listing/page.js';
import type { SendingFlags } from '../sending/flags.js';
import { requestOptionsOf } from '../sending/options.js';
import { warn } from '../terminal.js';

const COLUMNS = ['key', 'size', 'etag', 'last_modified'];

/** Lists a prefix, without the empty objects that stand for folders. A row's line is its place among the rest. */
export async function* listPrefix(
  bucket: AnyBucket,
  prefix: string,
  flags: SendingFlags & { needsOnlyKeys?: boolean },
): AsyncGenerator<Block> {
  const { include, exclude, needsOnlyKeys } = flags;
  const pages = acceptListing(bucket, {
    ...(await requestOptionsOf(flags, bucket.target)),
    prefix,
    include,
    exclude,
  });
  const name = bucket.target.bucket;
  const file = `${name ?? bucket.target.url}/${prefix}`;
  const folder = prefix.replace(/(?<=[^/])$/, '/');
  const cancellation = new Cancellation();
  let line = 0;
  try {
    for await (const page of pages(cancellation)) {
      const objects = page.filter((object) => !marksFolder(object));
      if (folder !== prefix && objects.some(({ key }) => !key.startsWith(folder)))
        warn(
          `The prefix does not end in a slash, so it also takes in keys outside ${folder}.`,
          'wide prefix',
        );
      const rows = objects.map(({ key, size, etag, lastModified }) => ({
        line: ++line,
        key,
        bucket: name,
        ...(!needsOnlyKeys && {
          columns: COLUMNS,
          cells: [key, { json: String(size) }, etag, lastModified.toJSON()],
        }),
      }));
      yield { file, isExact: true, rows };
    }
  } finally {
    cancellation.cancel(aborted());
  }
}
