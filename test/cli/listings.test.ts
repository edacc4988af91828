import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it, vi } from 'vitest';
import { readObjects } from '../../src/lists/objects.js';
import { collect, hexDigest, scratchFolder } from '../support/fixtures.js';
import { read, site } from './reading.js';

vi.mock('../../src/cli/terminal.js');

const { write } = scratchFolder();
const KEYS = ['2024/cat.jpg', '12 my dog|+%20.jpg'];
const ETAG = `${hexDigest('md5', '')}-2`;
const lines = (line) => KEYS.map((key) => `${line(key)}\n`).join('');
const objectsIn = async (path) => (await collect(readObjects(path, { warn() {} }))).flat();
const contents = [...KEYS, '2024/'].map((Key) => ({
  Key,
  ETag: `"${ETAG}"`,
  Size: 1200,
  ChecksumAlgorithm: [],
}));
const coscliRow = (key) =>
  `  ${key.padEnd(20)} | STANDARD | 2024-03-04T10:11:12+08:00 | "${ETAG}" | 1.17 KB |                `;

// The lines of s5cmd, mc and coscli follow the format strings in their sources.
it.each([
  [
    'aws s3 ls',
    `2024-03-04 10:11:12          0 \n${lines((key) => `2024-03-04 10:11:12       1200 ${key}`)}`,
    1200,
  ],
  [
    's3cmd ls',
    `${' '.repeat(26)}DIR  s3://photos/a/\n${lines((key) => `2024-03-04 10:11         1200  s3://photos/${key}`)}`,
    1200,
  ],
  [
    's3cmd ls -l -H',
    lines((key) => `2024-03-04 10:11    33K  ${ETAG}   STANDARD     s3://photos/${key}`),
    undefined,
    ETAG,
  ],
  [
    's5cmd ls',
    `${' '.repeat(34)}DIR  a/\n${lines((key) => `2024/03/04 10:11:12              1200  ${key}`)}`,
    1200,
  ],
  ['an older s5cmd ls', lines((key) => `2024/03/04 10:11:12              1.2K ${key}`)],
  [
    's5cmd ls -e -s',
    lines((key) => `2024/03/04 10:11:12 STANDARD ${ETAG}             1200  ${key}`),
    1200,
    ETAG,
  ],
  [
    's5cmd --json ls',
    `{"key":"s3://photos/a/","type":"directory"}\n${lines((key) => JSON.stringify({ key: `s3://photos/${key}`, etag: ETAG, type: 'file', size: 1200 }))}`,
    1200,
    ETAG,
  ],
  [
    'mc ls',
    `[2024-03-04 10:11:12 UTC]     0B a/\n${lines((key) => `[2024-03-04 10:11:12 +08] 1.2KiB STANDARD ${key}`)}`,
  ],
  [
    'an older mc ls',
    `${lines((key) => `[2024-03-04 10:11:12 CET]   120B ${key}`)}\nTotal Size: 240 B\n`,
    120,
  ],
  ['rclone ls', lines((key) => `     1200 ${key}`), 1200],
  ['rclone lsl', lines((key) => `12345678901 2024-03-04 10:11:12.000000000 ${key}`), 12345678901],
  [
    'rclone lsjson',
    JSON.stringify(['a', ...KEYS].map((Path, at) => ({ Path, Name: 'n', Size: 1200, IsDir: at === 0 }))),
    1200,
  ],
  [
    'coscli ls',
    `     KEY   |   TYPE   |  LAST MODIFIED | ETAG | SIZE | RESTORESTATUS  \n-----+---+---+---+---+---\n  a/   | DIR |  |  |  |  \n${lines(coscliRow)}-----+---+---+---+---+---\n      TOTAL OBJECTS:  |  3  \n    ------+-----\n`,
    undefined,
    ETAG,
  ],
  ['aws s3api', JSON.stringify({ Contents: contents, RequestCharged: null }, undefined, 4), 1200, ETAG],
  [
    'pages of aws s3api',
    contents
      .map((object, at) =>
        JSON.stringify({ IsTruncated: at < 2, Contents: [object], Prefix: '"Contents": [' }),
      )
      .join('\n'),
    1200,
    ETAG,
  ],
])('reads the keys, sizes and ETags of %s', async (_, text, size, etag) => {
  for (const name of ['list', 'list.csv'].slice(0, /^[[{]["{\s]/.test(text) ? 1 : 2))
    expect(await objectsIn(write(name, text))).toMatchObject(KEYS.map((key) => ({ key, size, etag })));
});

it.each([
  [
    '[2024-03-04 10:11:12 UTC]     5B STANDARD v-2 v2 PUT a\n[2024-03-04 10:11:12 UTC]     0B v-1 v1 DEL a',
    ['a@v-2'],
  ],
  ['{"Versions":[{"Key":"a","VersionId":"null"}],"DeleteMarkers":[{"Key":"b","VersionId":"1"}]}', ['a@null']],
  ['{\n  "RequestCharged": null,\n  "Prefix": "a"\n}', []],
  [
    `2024/03/04 10:11:12                 5  ${'a'.padEnd(50)} null`,
    [expect.stringMatching(/^1: .*version ID/)],
  ],
  ['        5 a␊b', [expect.stringMatching(/^1: .*stand-ins/)]],
])('reads versions, and refuses names that are not exact: %j', async (text, keys) => {
  expect(await read(write('list', text))).toMatchObject({ keys, error: undefined });
});

it('reads a reply with its members in any order, and not an item that is like one', async () => {
  const members = Object.entries({ Name: 'photos', KeyCount: 2, Other: { a: [1] }, Contents: contents });
  for (const at of members.keys())
    for (const indent of [0, 2]) {
      const reply = Object.fromEntries([...members.slice(at), ...members.slice(0, at)]);
      expect((await read(write('list', JSON.stringify(reply, undefined, indent)))).keys).toEqual(KEYS);
    }
  expect(await read(write('list', '{"Name":"photos","KeyCount":0}'))).toMatchObject({
    keys: [],
    error: undefined,
  });
  for (const item of [
    { Contents: contents, key: 'a' },
    { path: 'a', Versions: [{ id: 1 }] },
    { path: 'a', IsTruncated: false },
    { file: 'a', $metadata: {} },
  ])
    expect((await read(write('list', JSON.stringify(item)))).keys).toEqual(['a']);
});

it('does not let part of a listing pass for the whole', async () => {
  const text = JSON.stringify({ Contents: contents, NextToken: 't' });
  const path = write('list.json', text);
  expect(await read(path)).toMatchObject({ keys: KEYS, warnings: expect.stringMatching(/more objects/) });
  await expect(objectsIn(path)).rejects.toThrow(/more objects/);
  expect((await read(write('list.json', text.slice(0, -1)))).error).toMatch(/cut off/);
});

describe('--prefix', () => {
  const rclone = write('rclone.txt', '        5 a\n');

  it('is asked for where a tool leaves the folder out', async () => {
    expect((await read(rclone)).warnings).toMatch(/--prefix/);
    expect(await read(rclone, { prefix: '' })).toMatchObject({ keys: ['a'], warnings: '' });
    expect((await read(write('list', `${' '.repeat(27)}PRE b/\n`))).warnings).toMatch(/--prefix/);
  });

  it('goes before names, and is refused for whole keys', async () => {
    expect((await read(rclone, { prefix: 'p/' })).rows).toMatchObject([{ key: 'p/a', cells: ['5', 'p/a'] }]);
    expect((await read(write('list', 'a\nb\n'), { prefix: 'p/' })).keys).toEqual(['p/a', 'p/b']);
    expect((await read(write('list', 's3://photos/a'), { prefix: 'p/' })).keys[0]).toMatch(/^1: .*--prefix/);
  });
});

const parquet = (columns, options = {}) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: Object.entries(columns).map(([name, data]) => ({ name, data })),
      ...options,
    }),
  );

describe('Parquet', () => {
  const keys = ['\ufeffa+%20', ...Array.from({ length: 4999 }, (_, at) => `腾/${at}`)];
  const bytes = parquet(
    { id: keys.map((_, at) => 2n ** 60n + BigInt(at)), Key: keys },
    { rowGroupSize: 3000 },
  );

  it.each([
    ['a file', bytes],
    ['a gzip', gzipSync(bytes)],
    [
      'gzipped pages',
      parquet({ key: keys }, { codec: 'GZIP', compressors: { GZIP: (page) => gzipSync(page) } }),
    ],
  ])('is read from %s', async (_, contents) => {
    for (const needsOnlyKeys of [false, true])
      expect((await read(write('list', contents), { needsOnlyKeys })).keys).toEqual(keys);
  });

  it('keeps the other columns, and numbers its rows', async () => {
    expect((await read(write('list', bytes))).rows.at(-1)).toMatchObject({
      line: 5000,
      columns: ['id', 'Key'],
      cells: [{ json: '1152921504606851975' }, '腾/4998'],
    });
  });

  it('has its column guessed, and its nulls left out', async () => {
    const path = write('list', parquet({ name: ['x', 'y'], link: ['s3://photos/a', null] }));
    expect(await read(path)).toMatchObject({ keys: ['a'], warnings: expect.stringMatching(/"link".*NULL/s) });
  });

  it.each([
    [bytes.subarray(0, -9), /Parquet file is damaged/],
    [parquet({ a: ['x'], b: ['y'] }), /--column with one of "a", "b"/],
  ])('is refused with its cause (case %#)', async (contents, message) => {
    expect(await read(write('list', contents))).toMatchObject({
      keys: [],
      error: expect.stringMatching(message),
    });
  });
});

describe('an inventory', () => {
  const csv = gzipSync(
    'photos,a+b,,true,false,5,SSE-KMS\nphotos,a+b,v1,false,false,6,NOT-SSE\nphotos,c,v2,true,true,,\n',
  );
  const columns = parquet({
    bucket: ['photos', 'photos', 'photos'],
    key: ['a b', 'a b', 'c'],
    version_id: [null, 'v1', 'v2'],
    is_latest: [true, false, true],
    is_delete_marker: [false, false, true],
    size: [5n, 6n, null],
    encryption_status: ['SSE-KMS', 'NOT-SSE', null],
  });
  const entry = (name, bytes) => {
    write(name, bytes);
    return { key: `photos/all/data/${name}`, size: bytes.length, MD5checksum: hexDigest('md5', bytes) };
  };
  const good = entry('1.csv.gz', csv);
  const manifest = (change) =>
    write(
      'manifest.json',
      JSON.stringify({
        sourceBucket: 'photos',
        fileFormat: 'CSV',
        fileSchema: 'Bucket, Key, VersionId, IsLatest, IsDeleteMarker, Size, EncryptionStatus',
        files: [good],
        ...change,
      }),
    );

  it.each([
    ['CSV', {}],
    [
      'Parquet',
      { fileFormat: 'Parquet', fileSchema: 'message s3.inventory {}', files: [entry('1.parquet', columns)] },
    ],
  ])('in %s gives the null version its ID, and an audit the current versions', async (_, change) => {
    expect((await read(manifest(change))).keys).toEqual(['a b@null', 'a b@v1']);
    expect(await objectsIn(manifest(change))).toEqual([
      { bucket: 'photos', key: 'a b', size: 5, encrypted: true },
    ]);
  });

  it.each([
    [{ files: [good, { ...good, size: 1 }] }, /size is \d+, but the manifest says 1/],
    [{ files: [good, { ...good, MD5checksum: '0' }] }, /MD5/],
    [{ files: [{ key: good.key, size: `${good.size}`, md5Checksum: '0' }] }, /MD5/],
    [{ files: [good, good] }, /twice/],
    [{ sourceAppid: '1250000000' }, /--provider cos/],
    [{ fileSchema: 'Appid, Bucket, Key' }, /--provider cos/],
    [{ version: '2019-09-01' }, /--provider oss/],
  ])('gives no key with %j', async (change, message) => {
    expect(await read(manifest(change))).toMatchObject({ keys: [], error: expect.stringMatching(message) });
  });

  it("of COS may be signed as S3 on COS's endpoint", async () => {
    const onCos = { ...site, endpoint: 'https://cos.ap-beijing.myqcloud.com' };
    expect((await read(manifest({ sourceAppid: '1' }), { site: onCos })).keys).toHaveLength(2);
  });

  it('is read, with a warning, if a browser unpacked its data', async () => {
    write('2.csv', 'photos,a,v,true,false,5,\n');
    expect(await read(manifest({ files: [{ ...good, key: '2.csv.gz' }] }))).toMatchObject({
      keys: ['a@v'],
      warnings: expect.stringMatching(/cannot be checked/),
    });
  });
});
