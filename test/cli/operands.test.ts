import { parquetWriteBuffer } from 'hyparquet-writer';
import { verify } from 'signpool';
import { expect, it } from 'vitest';
import { mockStore, uploaded } from '../remote/mock-store.js';
import { expectedLines, S3, signpool, WHEN } from '../support/command.js';
import { date, hexDigest, numberedKeys, scratchFolder, secretFor } from '../support/fixtures.js';

const { folder } = scratchFolder();
const AT = ['--date', date.toISOString()];

it('signs addresses among files, and takes the region from a URL', async () => {
  const operands = ['https://photos.s3.eu-west-1.amazonaws.com/my+dog.jpg', '-', 's3://photos/a b'];
  expect(
    await signpool(['presign', ...operands, ...AT, '--prefix', 's3://photos/2024/'], { input: 'cat.jpg' }),
  ).toMatchObject({
    code: 0,
    stderr: '',
    stdout: await expectedLines(['my dog.jpg', '2024/cat.jpg', 'a b']),
  });
});

it('takes the provider from an address', async () => {
  const { stdout } = await signpool([
    'presign',
    'cos://photos-1250000000/a',
    '--region',
    'ap-beijing',
    ...AT,
  ]);
  expect(stdout).toBe(await expectedLines(['a'], { provider: 'cos' }));
});

it.each([
  [['s3://photos/2024/', ...WHEN], /--recursive/],
  [['keys.txt', '--recursive', ...S3], /takes prefixes/],
  [['s3://photos/a', 's3://other/b', ...S3], /--bucket is photos/],
])('refuses %j before any URL', async (args, message) => {
  expect(await signpool(['presign', ...args])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

it.each([
  [['2024/cat\u202e.jpg'], 1, /no such file.* s3:\/\/photos\/2024\/cat\\u202e\.jpg.*FILE_NOT_FOUND/],
  [['-o', 'links.csv'], 0, /warning: .*--to csv/],
  [['-o', 'links.csv', '--to', 'url'], 0, /^$/],
  [['--format', 'csv'], 2, /--to csv/],
])('hints at what %j may have meant', async (args, code, hint) => {
  expect(await signpool(['presign', ...S3, ...args], { input: 'a', cwd: folder })).toMatchObject({
    code,
    stderr: expect.stringMatching(hint),
  });
});

it('reads Parquet from a pipe, and keeps its types', async () => {
  const columnData = [
    { name: 'id', data: [2n ** 60n] },
    { name: 'key', data: ['a'] },
  ];
  const input = Buffer.from(parquetWriteBuffer({ columnData }));
  expect((await signpool(['presign', ...S3, '--to', 'jsonl'], { input })).stdout).toBe(
    `{"id":1152921504606846976,"key":"a","url":"${(await expectedLines(['a'])).trim()}","expires":"2026-03-04T06:06:07Z"}\n`,
  );
});

async function listed(store, ...flags) {
  const where = ['--region', 'eu-west-1', '--endpoint-url', store.endpoint];
  return signpool(['presign', 's3://photos/folder/', '--recursive', ...where, ...flags]);
}

it('signs every page of a prefix, without its folder markers', async () => {
  const keys = numberedKeys(1500).sort();
  const objects = [...keys, 'other'].map((key) => [key, uploaded('body')]);
  const store = await mockStore(new Map([...objects, ['folder/', uploaded('')]]), { pageSize: 700 });
  const { stdout, stderr } = await listed(store, '--to', 'jsonl');
  const rows = stdout.trim().split('\n').map(JSON.parse);
  expect([stderr, rows.map(({ key }) => key)]).toEqual(['', keys]);
  expect(rows[0]).toMatchObject({
    size: 4,
    etag: hexDigest('md5', 'body'),
    last_modified: expect.any(String),
  });
  expect(await verify({ method: 'GET', url: rows.at(-1).url }, { secretFor })).toMatchObject({ ok: true });
});

it('fails if the listing does', async () => {
  const intercept = (_, response, number) => number > 1 && response.writeHead(403).end();
  const store = await mockStore(
    { 'folder/a': uploaded(''), 'folder/b': uploaded('') },
    { pageSize: 1, intercept },
  );
  expect(await listed(store)).toMatchObject({ code: 1, stderr: expect.stringMatching(/ACCESS_DENIED/) });
});
