import { describe, expect, it } from 'vitest';
import { errorXml, mockStore, uploaded } from '../remote/mock-store.js';
import { signpool } from '../support/command.js';
import { numberedKeys } from '../support/fixtures.js';

const objectsAt = (keys) => new Map(keys.map((key) => [key, uploaded(key)]));
const where = ({ endpoint }) => ['--region', 'eu-west-1', '--endpoint', endpoint, '--bucket', 'photos'];
const keysIn = (stdout) =>
  [...stdout.matchAll(/\/photos\/([^?\n]+)/g)].map(([, key]) => decodeURIComponent(key));

describe('presign --must-exist', () => {
  it('makes a bad row of each key that is not there, and keeps the order', async () => {
    const keys = numberedKeys(270);
    const store = await mockStore(objectsAt(keys.filter((_, at) => at !== 1 && at !== 260)));
    const args = ['presign', ...where(store), '--must-exist', '--keep-going'];
    const { code, stdout, stderr } = await signpool(args, { input: keys.join('\n') });
    expect([code, keysIn(stdout)]).toEqual([1, [...store.stored.keys()]]);
    expect(stderr).toBe(
      [1, 260]
        .map((at) => `signpool: stdin:${at + 1}: The bucket has no key "${keys[at]}". [NO_SUCH_KEY]\n`)
        .join(''),
    );
  });

  it('tells a missing bucket from a missing key', async () => {
    const intercept = (_, response) => response.writeHead(404).end(errorXml({ Code: 'NoSuchBucket' }));
    const args = ['presign', ...where(await mockStore({}, { intercept })), '--must-exist', '--keep-going'];
    expect((await signpool(args, { input: 'a\nb\n' })).stderr).toMatch(/^[^\n]*\[NO_SUCH_BUCKET\]\n$/);
  });
});

it('lists a public bucket by patterns, and gives URLs with no signature', async () => {
  const store = await mockStore(objectsAt(['p/a b.jpg', 'p/b.txt', 'p/old/c.jpg']), { isPublic: true });
  const flags = [
    '--no-sign-request',
    '--request-payer',
    '--include',
    '*.jpg',
    '--exclude',
    'old',
    '--to',
    'jsonl',
  ];
  const { stdout, stderr } = await signpool(
    ['presign', 's3://photos/p/', '--recursive', ...where(store), ...flags],
    { env: {} },
  );
  expect([stderr, JSON.parse(stdout)]).toMatchObject([
    '',
    { url: `${store.endpoint}/photos/p/a%20b.jpg`, expires: '' },
  ]);
  expect(store.requests[0].headers).toMatchObject({ 'x-amz-request-payer': 'requester' });
});
