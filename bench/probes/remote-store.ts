// Buckets on loopback that answer listings and HEADs, and check no signature. It prints its port.
// Its arguments are a JSON file of buckets, and the milliseconds that a page takes. GET / counts the pages since the last.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface StoredObject {
  key: string;
  size: number;
  etag: string;
  /** Base64. rclone stores it beside an upload in parts, because it cannot check that ETag. */
  md5: string;
  partSize?: number;
}

/** In order. Bare keys can only be listed. */
export type Buckets = Record<string, StoredObject[] | string[]>;

const MODIFIED = new Date('2026-01-02T03:04:05Z');
const PAGE_KEYS = 1000;
const [file, delay] = [process.argv[2] as string, Number(process.argv[3])];

const encoded = (key: string): string =>
  encodeURIComponent(key).replaceAll('%2F', '/').replaceAll('%20', '+');

/** The XML is written ahead, so that the store takes little from the cores that it shares. */
function prepare(given: Buckets[string]) {
  const objects = given.map((object, at) =>
    typeof object === 'string'
      ? { key: object, size: at + 1, etag: String(at).padStart(32, 'e'), md5: '' }
      : object,
  );
  const time = MODIFIED.toISOString();
  const entries = objects.map(
    ({ key, size, etag }) =>
      `<Contents><Key>${encoded(key)}</Key><LastModified>${time}</LastModified><ETag>&quot;${etag}&quot;</ETag><Size>${size}</Size><StorageClass>STANDARD</StorageClass></Contents>`,
  );
  const offsets = [0];
  for (const entry of entries) offsets.push((offsets.at(-1) as number) + entry.length);
  const xml = Buffer.allocUnsafe(offsets.at(-1) as number);
  for (const [at, entry] of entries.entries()) xml.write(entry, offsets[at] as number, 'latin1');

  /** The place of the first key after a text. */
  function after(text: string): number {
    const bytes = Buffer.from(text);
    let [low, high] = [0, objects.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (Buffer.compare(Buffer.from(objects[middle]?.key ?? ''), bytes) > 0) high = middle;
      else low = middle + 1;
    }
    return low;
  }
  return {
    objects: objects as StoredObject[],
    after,
    xmlOf: (start: number, end: number) => xml.subarray(offsets[start], offsets[end]),
  };
}

const buckets = new Map(
  Object.entries<Buckets[string]>(JSON.parse(readFileSync(file, 'utf8'))).map(([name, given]) => [
    name,
    prepare(given),
  ]),
);

function page({ objects, after, xmlOf }: ReturnType<typeof prepare>, query: URLSearchParams): Buffer {
  const prefix = query.get('prefix') ?? '';
  const afterAllUnder = (folder: string): number => after(`${folder}\u{10ffff}`);
  const end = afterAllUnder(prefix);
  let at = Number(query.get('continuation-token') ?? after(query.get('start-after') ?? prefix));
  const pieces: Buffer[] = [];
  if (query.get('delimiter')) {
    while (at < end && pieces.length < PAGE_KEYS) {
      const { key } = objects[at] as StoredObject;
      const folder = key.slice(0, key.indexOf('/', prefix.length) + 1);
      pieces.push(
        folder
          ? Buffer.from(`<CommonPrefixes><Prefix>${encoded(folder)}</Prefix></CommonPrefixes>`)
          : xmlOf(at, at + 1),
      );
      at = folder ? afterAllUnder(folder) : at + 1;
    }
  } else {
    pieces.push(xmlOf(at, Math.min(end, at + PAGE_KEYS)));
    at += PAGE_KEYS;
  }
  const next = at < end ? `<NextContinuationToken>${at}</NextContinuationToken>` : '';
  const head = `<?xml version="1.0" encoding="UTF-8"?>\n<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/"><IsTruncated>${at < end}</IsTruncated>${next}<EncodingType>url</EncodingType>`;
  return Buffer.concat([Buffer.from(head), ...pieces, Buffer.from('</ListBucketResult>')]);
}

let pages = 0;
const server = createServer(({ method, url = '' }, response) => {
  const { pathname, searchParams } = new URL(url, 'http://127.0.0.1');
  const [, name = '', ...path] = pathname.split('/');
  const bucket = buckets.get(name);
  if (!bucket) {
    response.end(String(pages));
    pages = 0;
  } else if (method === 'GET') {
    pages++;
    setTimeout(() => response.end(page(bucket, searchParams)), delay);
  } else {
    const {
      size,
      etag,
      md5,
      partSize = size,
    } = bucket.objects[bucket.after(path.join('/')) - 1] as StoredObject;
    const isPart = searchParams.has('partNumber');
    response
      .writeHead(isPart ? 206 : 200, {
        etag: `"${etag}"`,
        'last-modified': MODIFIED.toUTCString(),
        'content-length': isPart ? partSize : size,
        'x-amz-meta-md5chksum': md5,
        ...(isPart && { 'x-amz-mp-parts-count': Math.ceil(size / partSize) }),
      })
      .end();
  }
});
server.listen(0, '127.0.0.1', () => console.log((server.address() as AddressInfo).port));
// The benchmark holds the other end, so the store ends with it.
process.stdin.resume().on('end', () => process.exit());
