import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { OddKeys } from '../../src/cli/presign/odd-keys.js';
import { scratchFolder, seededBytes } from '../support/fixtures.js';
import { read, takeWarnings } from './reading.js';

vi.mock('../../src/cli/terminal.js');

const { write } = scratchFolder();
const KEYS = ['2024/cat.jpg', '2024/my dog.jpg'];
const MD5 = '9e107d9d372bb6826bd81d3542a419d6';
const SIZES = [1200, 34000];
const lines = (line) => KEYS.map((key, at) => `${line(key, SIZES[at])}\n`).join('');
const padded = (size, width) => String(size).padStart(width);

describe('stops before the first key, and names the cause, for', () => {
  it.each([
    [
      'ls -l',
      `total 40\n${lines((key, size) => `-rw-r--r-- 1 me me ${size} Mar  4 10:11 ${key}`)}`,
      /times|modes/,
    ],
    ['tar -tv', lines((key) => `-rw-r--r-- me/me x ${key}`), /modes/],
    ['du', lines((key, size) => `${size}\t${key}`), /tabs/],
    ['wc -c', `${lines((key, size) => `${padded(size, 9)} ${key}`)}    35200 total\n`, /sizes/],
    ['ls -R', '.:\na\nb\n\n./b:\nc\n', /folders/],
    ['ls -R of a folder', './photos:\na\nb\n', /folders/],
    ['md5sum', lines((key) => `${MD5}  ${key}`), /digests/],
    ['CRCs', lines((key) => `cbf43926  ${key}`), /digests/],
    ['git ls-tree', lines((key) => `100644 blob x ${key}`), /modes/],
    [
      'gsutil ls -l',
      lines((key, size) => `${padded(size, 10)}  2024-03-04T10:11:12Z  gs://b/${key}`),
      /times/,
    ],
    ['Windows dir', lines((key) => `03/04/2024  10:11 AM             1,200 ${key}`), /times/],
    ['an owner in a column', lines((key) => `alice     ${key}`), /columns/],
    ["a wider gap than aws's", lines((key, size) => `2024-03-04 10:11:12  ${size}  ${key}`), /times/],
    ["a unit that is not aws's", lines((key) => `2024-03-04 10:11:12 12 KB ${key}`), /times/],
    ['YAML', `Contents:\n${lines((key, size) => `- Key: ${key}\n  Size: ${size}`)}`, /named values|markup/],
    ['grep of JSON', lines((key) => `    "Key": "${key}",`), /named values/],
    ['bullets', lines((key) => `* ${key}`), /markup/],
    ['links', lines((key) => `<a href="${key}">x</a>`), /markup/],
    ['XML', `<?xml version="1.0"?>\n<ListBucketResult>${lines((key) => `<Key>${key}</Key>`)}`, /XML/],
    ['psql', ` id | key\n----+-----\n${lines((key) => `  1 | ${key}`)}(2 rows)\n`, /CSV/],
    ['psql with one column', `  path\n--------\n${lines((key) => ` ${key}`)}`, /CSV/],
    ['mysql', `+----+-----+\n| id | key |\n+----+-----+\n${lines((key) => `|  1 | ${key} |`)}`, /CSV/],
    ['Markdown', `| id | key |\n|:---|---|\n${lines((key) => `| 1 | ${key} |`)}`, /CSV/],
    ['a box', `┌─────┐\n│ key │\n${lines((key) => `│ ${key} │`)}`, /CSV/],
    ['tree', `.\n├── cat.jpg\n└── dog.jpg\n`, /rules/],
    [
      'rows with times and sizes',
      lines((key, size) => `${key},${size},2024-03-04T10:11:12Z`),
      /times.*--column/,
    ],
    ["an inventory's data", lines((key, size) => `"photos","${key}","${size}"`), /manifest\.json/],
    ['rows under unknown names', `sku,image\n${lines((key, size) => `A${size},${key}`)}`, /--column/],
    ['a field a line', lines((key, size) => `size = ${size}\n key = ${key}`), /named values/],
    ['keys between tabs', `${KEYS.join('\t')}\n`, /--from tabs/],
    ['find -print0', 'a.jpg\0b.jpg\0', /--from nul/],
    ['a listing after many empty lines', '\n'.repeat(200) + lines((key) => `${MD5}  ${key}`), /digests/],
  ])('%s', async (_, text, cause) => {
    const path = write('list.txt', text);
    expect(await read(path)).toMatchObject({ keys: [], error: expect.stringMatching(cause) });
    expect((await read(path, { from: 'lines' })).keys).toEqual(text.split('\n').filter(Boolean));
  });

  it.each([
    ['ORC', Buffer.concat([Buffer.from('ORC\n\x06\0'), seededBytes(99)]), /is ORC/],
    ['bzip2', Buffer.from('BZh91AY&SY\nabc'), /bzip2/],
    ['a tar in a gzip', gzipSync(`${'a'.padEnd(257, '\0')}ustar\0`), /archive/],
    ['other bytes', seededBytes(4000), /binary/],
    ['pretty JSON', '{\n  "files": [\n    "a"\n  ]\n}', /jq -c/],
  ])('%s', async (_, bytes, cause) => {
    expect(await read(write('list', bytes))).toMatchObject({ keys: [], error: expect.stringMatching(cause) });
  });

  it('other lines under the name of a table', async () => {
    const { error } = await read(
      write(
        'list.csv',
        lines((key) => `${MD5}  ${key}`),
      ),
    );
    expect(error).toMatch(/digests/);
  });
});

describe('takes whole lines, with one warning, where it is in doubt:', () => {
  it.each([
    ['stat', lines((key, size) => `${size} ${key}`)],
    ['sizes of one width', lines((key, size) => `${size + 1e6} ${key}`)],
    ['grep -n', lines((key, size) => `${size}:${key}`)],
    ['file', lines((key) => `${key}: JPEG image data`)],
    ['echo *', 'a.jpg my dog.jpg c.jpg\n'],
    ['cksum', lines((key, size) => `4038471504 ${size} ${key}`)],
    ['BSD md5', lines((key) => `MD5 (${key}) = ${MD5}`)],
    ['find -printf', lines((key) => `1709547072.0000000000 ${key}`)],
    ['a day and a size', lines((key, size) => `2024-03-04 ${size} ${key}`)],
    ['rounded sizes', lines((key) => `1.2 MB ${key}`)],
    ['sizes after the key', lines((key, size) => `${key} ${size}`)],
    ['a log of uploads', lines((key) => `upload: ./a to s3://photos/${key}`)],
    ['logfmt', lines((key, size) => `size=${size} name=${key}`)],
    ['rows with no header', lines((key, size) => `${size}|${key}`)],
    [
      'a banner and totals',
      `Listing\nObject list:\nkey\n${lines((key) => `${key} 2024-03-04T10:11:12Z 12`)}Done\nFiles: 2\n`,
    ],
  ])('%s', async (_, text) => {
    const path = write('list', text);
    const keys = text.split('\n').filter(Boolean);
    expect(await read(path)).toMatchObject({ keys, warnings: expect.stringMatching(/^.*--must-exist.*$/) });
    for (const options of [{ from: 'lines' }, { mustExist: true }])
      expect(await read(path, options)).toMatchObject({ keys, warnings: '' });
  });
});

it('warns of a listing whose names may start with one more column', async () => {
  const path = write(
    'list',
    lines((key, size) => `2024-03-04 10:11:12 ${padded(size, 10)} STANDARD ${key}`),
  );
  const keys = KEYS.map((key) => `STANDARD ${key}`);
  expect(await read(path)).toMatchObject({
    keys,
    warnings: expect.stringMatching(/--from ls.*--must-exist/),
  });
  expect(await read(path, { from: 'ls' })).toMatchObject({ keys, warnings: '' });
});

describe('--column 2', () => {
  const header = expect.stringMatching(/header.*--raw-keys/);

  it.each([
    ['id,key\n1,a\n2,b\n', ['a', 'b'], header],
    ['Report,\nid,Object Key\n1,a\n', ['a'], header],
    ['key,thumbnail\na,b\n', ['b'], header],
    ['No,Datei\n1,a\n2,b\n', ['a', 'b'], header],
    ['label,where\ncat,a/b\n', ['a/b'], header],
    ['1,key\n2,a\n', ['key', 'a'], ''],
    ['photos,key\nphotos,a.jpg\n', ['key', 'a.jpg'], ''],
    ['cat,a.jpg\ndog,key\n', ['a.jpg', 'key'], ''],
  ])('leaves out a header, and nothing else, of %j', async (text, keys, warnings) => {
    expect(await read(write('list.csv', text), { column: '2' })).toMatchObject({ keys, warnings });
  });

  it('signs the first row under --raw-keys', async () => {
    const { keys } = await read(write('list.csv', 'id,key\n1,a\n'), { column: '2', rawKeys: true });
    expect(keys).toEqual(['key', 'a']);
  });
});

it.each([
  [['2024 report.pdf', '2023 report.pdf']],
  [['2023 photos/a.jpg', '2024 photos/b.jpg']],
  [['01 Intro.mp3', '02 Song.mp3', '10 Outro.mp3']],
  [['1 Intro/a.mp4', '12 Outro/b.mp4']],
  [['1984 Orwell.epub', '300 Spartans.mp4', '20000 Leagues.epub']],
  [['2024-03-04 notes.txt', '2024-03-05 trip/a.jpg']],
  [['2024-03-04 10.11.12.jpg', '2024-03-04 01 intro.mp3']],
  [['Screenshot from 2024-03-04 10:11:12.png']],
  [['12 March 2024 minutes.doc', 'March 4 2024 minutes.doc']],
  [['logs/2024-03-04T10:11:12Z/a b.log']],
  [[MD5, `Page ${MD5}.md`]],
  [['10001 Smith/a.pdf', '10002 Jones/b.pdf']],
  [['Node.js on example.com.pdf', '16:9 poster.png']],
  [['4K video.mp4', '3M report.pdf']],
  [['Chapter 1', 'Chapter 12']],
  [['tiles/1,2,3.png', 'tiles/1,2,4.png']],
  [['a  b.txt', '<b>.txt', 'year=2024/day=04/a b']],
  [['ORCHID.jpg', 'BZh9.txt']],
  [['file', 'a', 'b']],
])('takes %j for keys', async (keys) => {
  expect(await read(write('keys.txt', keys.join('\n')))).toMatchObject({ keys, error: undefined });
});

it.each([
  ['nul', 'a\0b\nc\0d\0', ['a', 'b\nc', 'd']],
  ['tabs', 'a\tb c\r\nd\n', ['a', 'b c', 'd']],
  ['lines', 'https://a.test/b\ns3://photos/c\n', ['https://a.test/b', 'c']],
])('--from %s settles %j', async (from, text, keys) => {
  expect((await read(write('list', text), { from })).keys).toEqual(keys);
});

describe('the column of keys', () => {
  const url = (key) => `https://photos.s3.eu-west-1.amazonaws.com/${encodeURI(key)}`;

  it.each([
    ['name,s3_url', (key) => `Rex,s3://photos/${key}`, 's3_url'],
    ['name,link', (key) => `Rex,${url(key)}?X-Amz-Signature=0`, 'link'],
    ['path,url,expires', (key) => `${key},${url(key)},2024`, 'path'],
    ['source,url', (key) => `s3://photos/${key},${url(key)}`, 'source'],
    ['name,url', (key) => `${key},${url(key)}`, 'url'],
    ['link', url, 'link'],
    ['id,filename,storage_key', (key) => `1,a.jpg,${key}`, 'storage_key'],
    ['name,pictureKey', (key) => `Rex,${key}`, 'pictureKey'],
    ['path,api_key,site', (key) => `${key},k1,https://example.test/a`, 'path'],
  ])('is guessed, and named, under %s', async (header, row, column) => {
    expect(await read(write('list.csv', `${header}\n${lines(row)}`))).toMatchObject({
      keys: KEYS,
      warnings: expect.stringContaining(`from "${column}"`),
    });
  });

  it('is guessed in JSON too', async () => {
    const text = lines((key) => JSON.stringify({ name: 'Rex', location: url(key) }));
    expect(await read(write('list', text))).toMatchObject({
      keys: KEYS,
      warnings: expect.stringMatching(/"location"/),
    });
  });

  it('is found among 20,000', async () => {
    const names = Array.from({ length: 20_000 }, (_, at) => `column_${at}`);
    const text = `${names},key\n${lines((key) => `${names},${key}`)}`;
    expect((await read(write('wide.csv', text))).keys).toEqual(KEYS);
  });

  it.each([
    ['path,storage_key\na/b,c/d\n', /"path" and "storage_key".*--column/],
    ['cat,2024/cat.jpg\ndog,2024/dog.jpg\n', /buckets or labels.*--column 2.*--from inventory/],
    ['photos,2024/cat.jpg\nphotos,docs/c++ notes.txt\n', /:2: .*--column 2.*--from inventory/],
    ['photos,my dog.jpg\nphotos,a+b.txt\n', /:2: .*URL-encoded/],
    ...['STANDARD', '1200', '2024-03-04T10:11:12.000Z', MD5, 'true', '1,"STANDARD"'].map((third) => [
      `"photos","2024/cat.jpg",${third}\n"photos","top.txt",${third}\n`,
      /manifest\.json/,
    ]),
  ])('is not guessed in %j', async (text, advice) => {
    for (const name of ['list.csv', 'list'])
      expect(await read(write(name, text), { bucket: undefined })).toMatchObject({
        keys: [],
        error: expect.stringMatching(name === 'list' ? /--column/ : advice),
      });
  });

  it('has a short third column named as a guess', async () => {
    expect(await read(write('list.csv', 'photos,a.jpg,Remarks\n'))).toMatchObject({
      keys: ['a.jpg@Remarks'],
      warnings: expect.stringMatching(/version IDs/),
    });
  });

  it('is not taken from labels that change late', async () => {
    const text = `${'cat,a.jpg\n'.repeat(60)}dog,b.jpg\n`;
    const { keys, warnings } = await read(write('list.csv', text), { bucket: undefined });
    expect([keys.at(-1), warnings]).toEqual([
      expect.stringMatching(/^61: .*labels/),
      expect.stringMatching(/buckets/),
    ]);
  });
});

it.each([
  ['list.csv', 'id,key\n1,a\n2,NULL\n3,\\N\n', /NULL/],
  ['list.csv', 'key,size\na,5\nTotal,5\n', /totals/],
  ['list.csv', 'id,key,size\n1,a,5\nGrand total:,,5\n', /totals/],
  ['list.csv', 'Key,IsDeleteMarker\na,false\nb,TRUE\n', /Delete markers/],
])('leaves out what is no key in %s: %j', async (name, text, warning) => {
  expect(await read(write(name, text))).toMatchObject({
    keys: ['a'],
    warnings: expect.stringMatching(warning),
  });
});

it('leaves out the header of one column', async () => {
  expect(await read(write('list.txt', `\npath\n${lines((key) => key)}`))).toMatchObject({
    keys: KEYS,
    warnings: expect.stringMatching(/header/),
  });
});

it('takes NULL, totals and addresses for keys under --raw-keys', async () => {
  const keys = ['NULL', 'Total', 's3://a/b', 'https://a.test/b'];
  const path = write('list.csv', `key\n${keys.join('\n')}`);
  expect((await read(path, { rawKeys: true })).keys).toEqual(keys);
  expect((await read(path)).keys).toEqual(['b', expect.stringMatching(/^5: .*a\.test.*--raw-keys/)]);
});

it('keeps a URL that is the key of an item, and the version of one that is an address', async () => {
  const text = '{"key":"https://a.test/b"}\n"https://photos.s3.amazonaws.com/c?versionId=v&partNumber=1"';
  expect(await read(write('list.jsonl', text))).toMatchObject({
    keys: ['https://a.test/b', 'c@v'],
    warnings: expect.stringMatching(/as it is.*partNumber/s),
  });
});

it("keeps the version of an address beside an item's own query", async () => {
  const path = write(
    'list.jsonl',
    '{"key":"https://photos.s3.amazonaws.com/c?versionId=v","query":{"a":"b"}}',
  );
  expect((await read(path)).rows[0].query).toEqual({ versionId: 'v', a: 'b' });
  expect((await read(path, { keysOnly: true })).rows[0].query).toEqual({ versionId: 'v' });
});

it.each([
  ['/2024/cat.jpg', /slash/],
  ['2024\\my cat.jpg', /Windows/],
  ['C:/2024/cat.jpg', /Windows/],
  ['2024/my%20dog.jpg', /%XX.*manifest\.json/],
  ['2024/cat.jpg\t12', /tab/],
  ['NULL', /no key/],
  ["'=long name.jpg", /apostrophe/],
  ['2024/my\u200bcat.jpg', /invisible/],
  ['\u202a2024/cat.jpg', /invisible/],
  ['\ufeff2024/cat.jpg', /byte-order mark/],
  ['2024/cat.jpg\x1a', /Ctrl-Z/],
  ['# exported on Monday', /comment/],
  ['#N/A', /no key/],
  ['"2024/cat.jpg"', /quotes/],
  ["'2024/cat.jpg',", /quotes/],
  ['AWS_SECRET_ACCESS_KEY=abc/def', /NAME=value/],
  ['export FOLDER=2024/cats', /NAME=value/],
  ['bucket=photos', /NAME=value/],
])('warns once of the key %j, unless a store listed it', (key, warning) => {
  const oddKeys = new OddKeys();
  const block = { file: 'f', firstLine: 1, keys: ['2024/cat.jpg', key, key] };
  oddKeys.check({ ...block, isExact: true });
  expect(takeWarnings()).toBe('');
  oddKeys.check(block);
  expect(takeWarnings().split('\n')).toEqual([
    expect.stringMatching(new RegExp(`^f:2: .*${warning.source}`)),
  ]);
});

it('does not warn of partitions, joiners or an inner #', () => {
  const keys = ['year=2024/_SUCCESS', 'YEAR=2024/a.parquet', 'می\u200cخواهم.pdf', 'C#/a.cs', "'80s/a.mp3"];
  new OddKeys().check({ file: 'f', firstLine: 1, keys });
  expect(takeWarnings()).toBe('');
});

it.each([
  ['big5', '9def9068', '嘅邨'],
  ['euc-kr', '8c63', '똠'],
  ['iso-8859-2', '9a', expect.stringMatching(/^1: .*--encoding/)],
])('reads %s, or says that it cannot', async (encoding, hex, key) => {
  expect((await read(write('list.txt', Buffer.from(`${hex}0a`, 'hex')), { encoding })).keys).toEqual([key]);
});

it.each([
  ['list.gz', '\n'],
  ['list.csv.gz', '\r\n'],
])('counts the empty lines of %s', async (name, end) => {
  const { rows } = await read(write(name, gzipSync(`a/b${end.repeat(300_000)}c/d${end}`)));
  expect(rows.map(({ line }) => line)).toEqual([1, 300_001]);
});
