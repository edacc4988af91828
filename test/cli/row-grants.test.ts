import { expect, it, vi } from 'vitest';
import { checkGrants } from '../../src/cli/presign/row-grants.js';
import { expectedLines, S3, signpool } from '../support/command.js';
import { takeWarnings } from './reading.js';

vi.mock('../../src/cli/terminal.js');

const LOG = [
  { key: 'a.jpg', method: 'GET' },
  { key: 'b.jpg', method: 'DELETE', expiresIn: 604_800 },
  { key: 'c.jpg', method: 'PUT' },
];
const presign = (rows, ...flags) =>
  signpool(['presign', ...S3, ...flags], { input: rows.map((row) => JSON.stringify(row)).join('\n') });

it.each([
  ...['PUT', 'post', 'Patch', 'DELETE'].flatMap((method) => [
    [{ method }, { method: 'get' }, 'refused'],
    [{ method }, { method: 'HEAD' }, 'refused'],
    [{ method }, {}, 'warned of'],
  ]),
  [{ method: 'DELETE' }, { method: 'PUT' }, 'warned of'],
  [{ method: 'GET' }, { method: 'HEAD' }, 'warned of'],
  [{ expiresIn: 61 }, { expiresIn: 60 }, 'warned of'],
  [{ expiresIn: 3601 }, {}, 'warned of'],
  [{ key: undefined, root: true }, { method: 'GET' }, 'warned of'],
  [{ method: 'get', expiresIn: 3600 }, {}, 'taken'],
  [{ method: 'PUT', expiresIn: 5 }, { method: 'put', expiresIn: 60 }, 'taken'],
])('a row with %j under %j is %s', (fields, options, outcome) => {
  const row = { line: 1, key: 'a', ...fields };
  checkGrants({ file: 'f', rows: [row] }, options);
  expect([row.problem !== undefined, takeWarnings() !== '']).toEqual([
    outcome === 'refused',
    outcome === 'warned of',
  ]);
});

it('signs no row that writes under --method GET', async () => {
  expect(await presign(LOG, '--method', 'GET', '--keep-going')).toMatchObject({
    code: 1,
    stdout: await expectedLines(['a.jpg']),
    stderr: expect.stringMatching(/^.*:2: .*DELETE.*--keys-only.*\n.*:3: .*PUT.*\n$/),
  });
});

it("keeps rows' fields otherwise, with one warning", async () => {
  expect(await presign(LOG)).toMatchObject({
    code: 0,
    stdout: await expectedLines(LOG),
    stderr: expect.stringMatching(/^.*warning: stdin:2: .*--keys-only.*\n$/),
  });
});

it('takes only the object from a row under --keys-only, and keeps its columns', async () => {
  const row = { ...LOG[1], versionId: 'v', query: 'a=b', headers: { a: 'b' }, downloadAs: 'x', root: true };
  const { stdout, stderr } = await presign([row], '--keys-only', '--to', 'jsonl');
  const url = (await expectedLines([{ key: 'b.jpg', query: { versionId: 'v' } }])).trim();
  expect([JSON.parse(stdout), stderr]).toEqual([{ ...row, url, expires: '2026-03-04T06:06:07Z' }, '']);
});
