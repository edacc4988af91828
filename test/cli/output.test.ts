import { once } from 'node:events';
import {
  existsSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { COMMAND, expectedLines, run, S3, signpool, start } from '../support/command.js';
import { numberedKeys, scratchFolder } from '../support/fixtures.js';
import { hasProgram } from '../support/programs.js';

const { folder, write } = scratchFolder();
const many = write('many.txt', numberedKeys(50_000).join('\n'));
const url = async (item, options) => (await expectedLines([item], options)).trim();
const presign = async (input, ...flags) => (await signpool(['presign', ...S3, ...flags], { input })).stdout;

it('--to csv keeps the columns, adds URL, expiry and headers, and guards formulas', async () => {
  const input = 'key;url;note\n=a;old;"x,""y"""\nb;-5;@SUM(A1)\n';
  const flags = ['--to', 'csv', '--expires', '15m', '--header', 'Range: bytes=0-1'];
  const added = async (key) =>
    `${await url(key, { expiresIn: 900, headers: { range: 'bytes=0-1' } })},2026-03-04T05:21:07Z,"{""range"":""bytes=0-1""}"`;
  const expected = `key,url,note,signed_url,expires,headers\n'=a,old,"x,""y""",${await added('=a')}\nb,-5,'@SUM(A1),${await added('b')}\n`;
  expect(await presign(input, ...flags)).toBe(expected);
  expect(await presign(input, ...flags, '--raw-cells')).toBe(expected.replaceAll("'", ''));
});

it('--to jsonl keeps JSON values as they were written', async () => {
  const item = { key: 'a', expiresIn: 60, headers: { A: 'b' } };
  expect(
    await presign(
      '[{"id": 12345678901234567890, "key":"a", "tags":[1.0,\n 2], "expiresIn":60, "headers":{"A":"b"}}, "b"]',
      '--to',
      'jsonl',
    ),
  ).toBe(
    `{"id":12345678901234567890,"key":"a","tags":[1.0,2],"expiresIn":60,"url":"${await url(item)}","expires":"2026-03-04T05:07:07Z","headers":{"a":"b"}}\n` +
      `{"key":"b","url":"${await url('b')}","expires":"2026-03-04T06:06:07Z"}\n`,
  );
});

it('--to csv takes JSON rows with different fields, and refuses a column that comes too late', async () => {
  const expires = '2026-03-04T06:06:07Z';
  expect(await presign('{"key":"a"}\n{"n":null,"key":"b","m":[1]}\n', '--to', 'csv')).toBe(
    `key,url,expires,n,m\na,${await url('a')},${expires},,\nb,${await url('b')},${expires},,[1]\n`,
  );
  const late = await signpool(['presign', many, write('late.csv', 'key,extra\na,b\n'), ...S3, '--to', 'csv']);
  expect(late).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/late\.csv:2: .*"extra".*--to jsonl/),
  });
});

it('--to csv quotes what another delimiter would split, and can be read again', async () => {
  const keys = ['=a.jpg', "'=b.jpg", 'x;=1+1'];
  const csv = await presign(keys.join('\n'), '--from', 'lines', '--to', 'csv');
  expect(csv).toContain('\n"x;=1+1",');
  expect(await presign(csv)).toBe(await expectedLines(keys));
});

it.skipIf(!hasProgram('script', 'util-linux'))('on a terminal, escapes keys and sums up a file', async () => {
  write('escape.txt', 'a\x1b[2J\u009b\u202e\nb\n');
  const command = `"${process.execPath}" "${COMMAND}" presign escape.txt --from lines ${S3.join(' ')}`;
  const { stdout } = await run('script', ['-qec', `${command} --to csv; ${command} -o urls`, '/dev/null'], {
    cwd: folder,
  });
  expect(stdout).toContain('\na\\u001b[2J\\u009b\\u202e,https:');
  expect(stdout).toContain('Wrote 2 URLs to urls. They expire at 2026-03-04T06:06:07Z.');
});

it('gives the expiry of a rounded URL', async () => {
  expect(
    JSON.parse(await presign('a', '--to', 'jsonl', '--round-to', '1h', '--expires', '1h30m')).expires,
  ).toBe('2026-03-04T07:30:00Z');
});

it('prints the URL of a key before stdin ends', async () => {
  const { child } = start(['presign', ...S3]);
  for (const key of ['a', 'b']) {
    child.stdin.write(`${key}\n`);
    expect(String(await once(child.stdout, 'data'))).toBe(await expectedLines([key]));
  }
});

it('ends quietly when the pipe closes', async () => {
  const { child, done } = start(['presign', many, ...S3]);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});

it.skipIf(!existsSync('/dev/full'))('reports a full disk behind stdout', async () => {
  const result = await signpool(['presign', many, ...S3], {
    stdio: ['pipe', openSync('/dev/full', 'w'), 'pipe'],
  });
  expect(result).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^signpool: stdout: .*no space.*\n$/),
  });
});

describe('-o', () => {
  function olderFile() {
    const place = mkdtempSync(join(folder, 'out-'));
    const path = join(place, 'urls.txt');
    writeFileSync(path, 'older', { mode: 0o644 });
    return {
      place,
      path,
      expectUntouched: () =>
        expect([readdirSync(place), readFileSync(path, 'utf8')]).toEqual([['urls.txt'], 'older']),
    };
  }

  it('replaces the file with one that only its owner can read', async () => {
    const { place, path } = olderFile();
    expect(await presign('a\n', '-o', path)).toBe('');
    expect([readdirSync(place), readFileSync(path, 'utf8'), statSync(path).mode & 0o777]).toEqual([
      ['urls.txt'],
      await expectedLines(['a']),
      0o600,
    ]);
  });

  it('refuses the input, and the name of a format', async () => {
    const { place, path, expectUntouched } = olderFile();
    for (const [output, message] of [
      ['./urls.txt', /is the input/],
      ['json', /--to/],
    ]) {
      expect(await signpool(['presign', path, ...S3, '--output', output], { cwd: place })).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(message),
      });
    }
    expectUntouched();
  });

  it('leaves the older file whole after a bad row', async () => {
    const { path, expectUntouched } = olderFile();
    expect((await signpool(['presign', many, '-', ...S3, '-o', path], { input: 's3://other/k' })).code).toBe(
      1,
    );
    expectUntouched();
  });

  it('leaves the older file whole when there is no more room', async () => {
    const { path, expectUntouched } = olderFile();
    const result = await run('sh', [
      '-c',
      'ulimit -f 100; exec "$@"',
      'sh',
      process.execPath,
      COMMAND,
      'presign',
      many,
      ...S3,
      '-o',
      path,
    ]);
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/WRITE_FAILED/) });
    expectUntouched();
  });

  it.each(['SIGINT', 'SIGTERM'])('leaves the older file whole after %s', async (signal) => {
    const { place, path, expectUntouched } = olderFile();
    const { child, done } = start(['presign', many, '-', ...S3, '-o', path]);
    await vi.waitFor(() => expect(readdirSync(place)).toHaveLength(2), 20_000);
    child.kill(signal);
    expect((await done).code).toBe(signal);
    expectUntouched();
  });
});
