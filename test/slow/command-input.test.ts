import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { PLAIN_LISTS } from '../cli/plain-lists.js';
import { expectedLines, S3, signpool, start, WHEN } from '../support/command.js';
import { numberedKeys, scratchFolder } from '../support/fixtures.js';

const { folder, write } = scratchFolder();
const presign = (name, contents, flags = S3) =>
  name === '-'
    ? signpool(['presign', ...flags], { input: contents })
    : signpool(['presign', write(name, contents), ...flags]);

const KEYS = ['007', 'a b+%20/é.txt', '腾讯云'];
const LINES = `${KEYS.join('\n')}\n`;
const table = (delimiter, end = '\n') =>
  [['id', 'key'], ...KEYS.map((key, id) => [id, key])].map((row) => row.join(delimiter) + end).join('');
const manifestRows = (row) =>
  KEYS.map((key) => `${row(encodeURIComponent(key).replaceAll('%20', '+'))}\n`).join('');
const listing = (size) => KEYS.map((key) => `2026-01-02 03:04:05 ${size.padStart(10)} ${key}\n`).join('');
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('the same keys give the same URLs from', () => {
  it.each([
    ['lines', 'keys.txt', LINES],
    ['stdin, with no last line end', '-', LINES.trimEnd()],
    ['mixed line ends and empty rows', '-', `\r\n${KEYS[0]}\r${KEYS[1]}\r\n\n${KEYS[2]}\r`],
    ['rows of spaces', 'keys.txt', ` \t\n${LINES}  \n`],
    ['rows of spaces in a manifest', 'manifest.csv', manifestRows((key) => `photos,${key}\n  `)],
    ['a byte-order mark', 'keys.txt', `\ufeff${LINES}`],
    ['UTF-16', 'keys.txt', utf16(`\ufeff${LINES}`)],
    ['big-endian UTF-16 with no mark', 'keys.csv', utf16(table('\t', '\r\n')).swap16()],
    ['gzip on stdin', '-', gzipSync(table(','))],
    [
      'gzip in two members',
      'keys.gz',
      Buffer.concat([gzipSync(LINES.slice(0, 6)), gzipSync(LINES.slice(6))]),
    ],
    ['CSV', 'keys.CSV', table(',')],
    ['semicolons', 'keys.csv', table(';', '\r')],
    ["Excel's sep= line", '-', `sep=|\r\n${table('|', '\r\n')}`],
    [
      'a title and empty rows',
      'keys.csv',
      `Export of keys,\n,\n${table(',').replace('key', ' Object Key ')},\n\n`,
    ],
    ['one column', 'keys.csv', `"KEY"\n${LINES}`],
    ['two tables joined', 'keys.csv', table(',').replace('2,', 'id,key\n2,')],
    ['TSV', 'keys.tsv.gz', gzipSync(table('\t'))],
    ['a named column', 'keys.csv', table(',').replace('id,key', 'key,Where'), ['--column', 'where']],
    ['a numbered column', 'keys.csv', table(',').replace('id,key\n', ''), ['--column', '2']],
    ['--from over the name', 'keys.csv', LINES, ['--from', 'lines']],
    ['JSON Lines', '-', KEYS.map((key) => JSON.stringify({ Key: key, method: null })).join('\r\n')],
    ['JSON Lines of strings', 'keys.jsonl', KEYS.map((key) => JSON.stringify(key)).join('\n')],
    [
      'a JSON array',
      '-',
      JSON.stringify([KEYS[0], { key: KEYS[1], note: ['],"', {}] }, KEYS[2]], undefined, 2),
    ],
    ['aws s3 ls', '-', `${listing('12')}\nTotal Objects: 3\n   Total Size: 36\n`],
    ['aws s3 ls of huge objects', 'ls.txt', listing('123456789012')],
    ['aws s3 ls --human-readable', 'ls.txt', listing('1.5 GiB')],
    ['a Batch Operations manifest', '-', manifestRows((key) => `photos,${key}`)],
  ])('%s', async (_, name, contents, flags = []) => {
    expect(await presign(name, contents, [...S3, ...flags])).toMatchObject({
      code: 0,
      stdout: await expectedLines(KEYS),
    });
  });

  it.each([
    ['addresses', 'keys.txt', KEYS.map((key) => `s3://photos/${key}\n`).join('')],
    ['a bucket column', 'keys.csv', `Bucket,Key\n${KEYS.map((key) => `photos,${key}\n`).join('')}`],
    ['a manifest', 'manifest.csv', manifestRows((key) => `"photos","${key}"`)],
  ])('%s, without --bucket', async (_, name, contents) => {
    expect(await presign(name, contents, WHEN)).toMatchObject({
      code: 0,
      stderr: '',
      stdout: await expectedLines(KEYS),
    });
  });
});

it.each([
  ['gbk', 'ccdad1b6d4c6', '腾讯云'],
  ['windows-1252', '80e9', '€é'],
])('asks for --encoding, and reads %s', async (encoding, hex, key) => {
  const bytes = Buffer.from(`610a${hex}0a`, 'hex');
  expect(await presign('legacy.txt', bytes)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/legacy.txt:2: .*--encoding/),
  });
  expect((await presign('legacy.txt', bytes, [...S3, '--encoding', encoding])).stdout).toBe(
    await expectedLines(['a', key]),
  );
});

it.each([
  ['keys.csv', 'key,n\r\n"a,""b""\r\nc\rd",1\n"e\n",2\r', ['a,"b"\r\nc\rd', 'e\n']],
  ['-', 'a/1,2.txt\nb/3,4.txt\n', ['a/1,2.txt', 'b/3,4.txt']],
  ['-', '[2026] notes\n{id}/a\n# b\n', ['[2026] notes', '{id}/a', '# b']],
  ['-', 'a\nb\nkey;1\n', ['a', 'b', 'key;1']],
  ['-', 'file,v2.txt\na\nb\n', ['file,v2.txt', 'a', 'b']],
  ['keys.csv', 'a/1.jpg\nkey\nb\n', ['a/1.jpg', 'key', 'b']],
  ['manifest.csv', 'photos,a.jpg\nphotos,key\n', ['a.jpg', 'key']],
  ['keys.csv', 'a/1.jpg\nb\n', ['a/1.jpg', 'b']],
  [
    '-',
    '2026-01-02 03:04:05         12 KiB notes\n2026-01-02 03:04:05          0  lead\n',
    ['KiB notes', ' lead'],
  ],
  ['manifest.csv', 'photos,a%2Bb+c,v+1\nphotos,d\n', [{ key: 'a+b c', query: { versionId: 'v+1' } }, 'd']],
  [
    '-',
    '{"key":"a","method":"PUT","expiresIn":5,"headers":{"a":"b"}}\n{"root":true,"query":{"acl":""}}',
    [
      { key: 'a', method: 'PUT', expiresIn: 5, headers: { a: 'b' } },
      { root: true, query: { acl: '' } },
    ],
  ],
])('keeps keys exact in %s: %j', async (name, contents, items) => {
  expect(await presign(name, contents)).toMatchObject({ code: 0, stdout: await expectedLines(items) });
});

it.each(Object.entries(PLAIN_LISTS))(
  'signs %s from a file and a pipe, with one warning at most',
  async (_, keys) => {
    const expected = {
      code: 0,
      stdout: await expectedLines(keys),
      stderr: expect.stringMatching(/^(?:.*\n)?$/),
    };
    const results = await Promise.all(['keys.txt', '-'].map((name) => presign(name, keys.join('\n'))));
    expect(results).toMatchObject([expected, expected]);
  },
);

it('warns once of edge spaces and of dot segments, and changes neither', async () => {
  const keys = [' a', 'b ', 'c/../d', './e', 'f..g'];
  const { stdout, stderr } = await presign('-', keys.join('\n'));
  expect(stdout).toBe(await expectedLines(keys));
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/stdin:1: .*space/),
    expect.stringMatching(/stdin:3: .*dot segment/),
  ]);
});

it('warns when lines that look like a table are taken whole', async () => {
  const { stdout, stderr } = await presign('-', 'a/1.jpg,x\nb/2.jpg,y\n');
  expect([stdout, stderr]).toEqual([
    await expectedLines(['a/1.jpg,x', 'b/2.jpg,y']),
    expect.stringMatching(/warning: .*--column/),
  ]);
});

it('keeps the order of many rows, across buckets and files', async () => {
  const addresses = numberedKeys(30_000).map((key, index) => `s3://bucket-${index % 3}/${key}`);
  const files = [
    write('first.txt', addresses.slice(0, 20_000).join('\n')),
    write('second.txt', addresses.slice(20_000).join('\n')),
  ];
  const { stdout } = await signpool(['presign', ...files, ...WHEN]);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((url) => url.replace(/^https:(.*)\.s3\.[^/]*(.*)\?.*/, 's3:$1$2')),
  ).toEqual(addresses);
});

describe('an inventory', () => {
  const data = gzipSync(
    manifestRows((key) => `"photos","${key}","v1","false"`).concat('"photos","gone","v2","true"\n'),
  );
  const manifest = (change) =>
    JSON.stringify(
      {
        sourceBucket: 'photos',
        fileFormat: 'CSV',
        fileSchema: 'Bucket, Key, VersionId, IsDeleteMarker',
        files: [{ key: 'reports/photos/all/data/1.csv.gz' }],
        ...change,
      },
      undefined,
      1,
    );

  it.each([
    ['beside', 'beside'],
    ['all/2026-01-02T01-00Z', 'all/data'],
  ])('in %s with data in %s', async (manifestFolder, dataFolder) => {
    for (const name of [manifestFolder, dataFolder]) mkdirSync(join(folder, name), { recursive: true });
    write(`${dataFolder}/1.csv.gz`, data);
    const stdout = await expectedLines(KEYS, { query: { versionId: 'v1' } });
    expect(await presign(`${manifestFolder}/manifest.json`, manifest(), WHEN)).toMatchObject({
      code: 0,
      stdout,
      stderr: expect.stringMatching(/Delete markers/),
    });
  });

  it('of COS joins the bucket and its APPID', async () => {
    write('cos.csv.gz', gzipSync(manifestRows((key) => `"1250000000","photos","${key}","5"`)));
    const contents = manifest({ fileSchema: 'Appid, Bucket, Key, Size', files: [{ key: 'x/cos.csv.gz' }] });
    const { stdout } = await presign('manifest.json', contents, [
      ...WHEN,
      '--provider',
      'cos',
      '--region',
      'ap-beijing',
    ]);
    expect(stdout).toBe(await expectedLines(KEYS, { provider: 'cos' }));
  });

  it.each([
    [{}, /1\.csv\.gz is neither/],
    [{ fileFormat: 'ORC' }, /Only CSV and Parquet/],
  ])('is refused with %j', async (change, message) => {
    expect(await presign('manifest.json', manifest(change))).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('a bad row', () => {
  it.each([
    ['keys.txt', `a\n\n${'k'.repeat(1025)}\nb\n`, 3, /KEY_TOO_LONG/],
    ['keys.txt', `a\n${'k'.repeat(3 * 2 ** 20)}\r\nb\n`, 2, /1 MiB/],
    ['keys.txt', 'a\ns3://other/k\nb\n', 2, /--bucket is photos/],
    ['keys.txt', 'a\ncos://photos/k\nb\n', 2, /--provider cos/],
    ['keys.csv', 'key,note\na,"two\r\nlines"\n,x\nb,y\n', 4, /empty/],
    ['keys.csv', 'key,note\na,x\nc,d,e\nb,y\n', 3, /2 cells, not 3/],
    ['keys.csv', 'key,note\na,x\n"c"d,x\nb,"y"\n', 3, /quote/],
    ['keys.jsonl', '"a"\n{"key":\n"b"\n', 2, /JSON/],
    ['keys.jsonl', '"a"\n{"key":7}\n"b"\n', 2, /strings/],
    ['keys.json', '[\n"a",\n\n{"key":"k","expiresIn":0},\n"b"]', 4, /INVALID_EXPIRY/],
    ['manifest.csv', 'photos,a\nphotos,100%\nphotos,b\n', 2, /URL-encoded/],
    ['ls.txt', '2026-01-02 03:04:05          1 a\nnoise\n2026-01-02 03:04:05          1 b\n', 2, /aws s3 ls/],
  ])(
    'in %s (case %#) stops the run at its line, unless --keep-going',
    async (name, contents, line, cause) => {
      const [stopped, continued] = [
        await presign(name, contents),
        await presign(name, contents, [...S3, '--keep-going']),
      ];
      expect(stopped).toMatchObject({ code: 1, stdout: await expectedLines(['a']) });
      expect(continued).toMatchObject({
        code: 1,
        stdout: await expectedLines(['a', 'b']),
        stderr: stopped.stderr,
      });
      expect(stopped.stderr).toMatch(new RegExp(`^signpool: .*${name}:${line}: .*${cause.source}.*\n$`));
    },
  );

  it.each([
    ['', []],
    ['key,a\n"', []],
    ['["', []],
    ['key,a\n"x\n', ['\n']],
  ])('that never ends is refused early: %j', async (opening, extra) => {
    const { child, done } = start(['presign', ...S3]);
    child.stdin.write(opening + `${'x'.repeat(1000)}${extra.join('')}`.repeat(3000));
    expect(await done).toMatchObject({ code: 1, stderr: expect.stringMatching(/1 MiB/) });
  });
});

it.each([
  [1, 'cut.gz', gzipSync(numberedKeys(5000).join('\n')).subarray(0, -20), /cut\.gz: .*cut off/],
  [1, 'keys.json', '["a", "b', /cut off/],
  [1, 'keys.json', '["a"] ["b"]', /after the JSON array/],
  [1, 'keys.csv', 'key\n"a\nb\n', /:2: .*never closed/],
  [1, 'manifest.csv', 'other,a.jpg\nother,b.jpg\n', /:1: .*--bucket is photos/],
  [1, 'manifest.csv', 'photos,a.jpg,a remark\n', /not a version ID/],
  [1, 'keys.xlsx', 'PK\x03\x04rest', /Excel/],
  [2, 'keys.csv', 'id,where\n1,a\n', /"where".*--column/],
  [2, 'keys.csv', 'path,filename\na,b\n', /"path" and "filename".*--column/],
  [2, 'keys.csv', 'photos,a.jpg,1024\nphotos,b.jpg,2048\n', /--column/],
  [2, '-', 'key\na\n', /header.*--from lines/],
  [2, '-', 'id;where\n1;a\n', /";".*--from lines/],
])('exits %d for %s (case %#), even with --keep-going', async (code, name, contents, message) => {
  expect(await presign(name, contents, [...S3, '--keep-going'])).toMatchObject({
    code,
    stderr: expect.stringMatching(message),
  });
});
