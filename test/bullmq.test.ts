import { mkdirSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { SignpoolError } from 'signpool';
import { createPartsFlow, createProcessor } from 'signpool/bullmq';
import { describe, expect, it, vi } from 'vitest';
import { date, hexDigest, openPool, scratchFolder, seededBytes, targets } from './support/fixtures.js';
import { expectedUrl } from './support/oracles.js';

const { folder, write } = scratchFolder();
const root = join(folder, 'root');
mkdirSync(root);
mkdirSync(`${root}-sibling`);
const inside = write('root/inside', seededBytes(10_500));
const outside = write('root-sibling/outside', 'private');
symlinkSync(outside, join(root, 'file-link'));
symlinkSync(`${root}-sibling`, join(root, 'folder-link'));
symlinkSync(inside, join(root, 'inner-link'));

/** Runs a job as a Worker would, with its data and result passed through JSON. */
async function process(name, data, { children = [], updateProgress = vi.fn() } = {}) {
  const processor = createProcessor({ pool: openPool(), buckets: { photos: targets.s3 }, roots: [root] });
  const job = {
    name,
    data: JSON.parse(JSON.stringify(data)),
    updateProgress,
    getChildrenValues: async () => ({ ...children }),
  };
  return JSON.parse(JSON.stringify(await processor(job)));
}

it('signs, and reports progress', async () => {
  const updateProgress = vi.fn();
  const items = ['a', { key: 'b', method: 'PUT' }];
  const urls = await process(
    'presign',
    { bucket: 'photos', items, options: { date, expiresIn: 60 } },
    { updateProgress },
  );
  expect(urls).toEqual(
    await Promise.all(items.map((item) => expectedUrl(targets.s3, item, { date, expiresIn: 60 }))),
  );
  expect(updateProgress).toHaveBeenLastCalledWith(100);
});

it.each(['before it starts', 'on its way'])(
  'resolves no more paths once a job is aborted %s',
  async (when) => {
    const processor = createProcessor({ pool: openPool(), roots: [root] });
    const controller = new AbortController();
    if (when === 'before it starts') controller.abort();
    // The last path would fail the job for good.
    const job = { name: 'hash-files', data: { paths: [inside, outside] } };
    const processing = processor(job, 'token', controller.signal);
    controller.abort();
    await expect(processing).rejects.toMatchObject({ name: 'Error', code: 'ABORTED' });
  },
);

it('opens the job data and results that version 1 stored', async () => {
  const path = write('root/digits', '123456789');
  const version = '9:1797744338955.8794:1797744338955.8794';
  const parts = [
    {
      number: 1,
      offset: 0,
      size: 5,
      digests: { md5: '827ccb0eea8a706c4c34a16891f84e7b', crc32c: '18d12335' },
    },
    {
      number: 2,
      offset: 5,
      size: 4,
      digests: { md5: '46d045ff5190f6ea93739da6c0aa19bc', crc32c: 'c27e5db2' },
    },
  ];
  const child = { path, algorithms: ['md5', 'crc32c'], partSize: 5, fromPart: 2, toPart: 2 };
  expect(await process('hash-parts', child)).toMatchObject({ size: 9, partSize: 5, parts: [parts[1]] });
  const children = parts.map((part) => ({ size: 9, partSize: 5, parts: [part], version }));
  expect(await process('combine-parts', { path, size: 9, partSize: 5 }, { children })).toMatchObject({
    parts,
    digests: { crc32c: 'e3069283' },
    etag: `${hexDigest('md5', Buffer.from(parts[0].digests.md5 + parts[1].digests.md5, 'hex'))}-2`,
  });
});

it('hashes files inside the roots, under the names that it was given', async () => {
  const paths = [inside, join(root, 'inner-link')];
  expect(await process('hash-files', { paths, algorithms: ['md5'] })).toEqual(
    paths.map((path) => ({ path, size: 10_500, digests: { md5: hexDigest('md5', seededBytes(10_500)) } })),
  );
});

it.each([
  ...[
    outside,
    `${root}/../root-sibling/outside`,
    `${root}/file-link`,
    `${root}/folder-link/outside`,
    `${root}/folder-link/missing`,
    `${folder}/missing`,
    'inside',
  ].flatMap((path) => [
    ['PATH_NOT_ALLOWED', 'hash-files', { paths: [inside, path] }],
    ['PATH_NOT_ALLOWED', 'hash-parts', { path, partSize: 100, fromPart: 1, toPart: 1 }],
  ]),
  ['FILE_NOT_FOUND', 'hash-files', { paths: [`${root}/missing`] }],
  ['NOT_A_FILE', 'hash-files', { paths: [root] }],
  ['INVALID_ALGORITHM', 'hash-files', { paths: [], algorithms: ['rot13'] }],
  ['INVALID_JOB', 'constructor', {}],
  ['INVALID_JOB', 'presign', null],
  ['INVALID_JOB', 'presign', { bucket: '__proto__', items: [] }],
  ['INVALID_JOB', 'presign', { bucket: 'photos', items: 'a' }],
  ['INVALID_JOB', 'presign', { bucket: 'photos', items: [], options: { expires: 5 } }],
  ['INVALID_DATE', 'presign', { bucket: 'photos', items: [], options: { date: '2026-02-30T00:00:00Z' } }],
  ['INVALID_KEY', 'presign', { bucket: 'photos', items: ['a', ''] }],
])('fails without retries as %s (case %#)', async (code, name, data) => {
  await expect(process(name, data)).rejects.toMatchObject({
    name: 'UnrecoverableError',
    code,
    message: expect.stringContaining(code),
  });
});

it('lets a failure that may pass be retried', async () => {
  const processor = createProcessor({
    pool: openPool(),
    buckets: { photos: { ...targets.s3, credentials: () => Promise.reject(new Error('offline')) } },
  });
  await expect(
    processor({ name: 'presign', data: { bucket: 'photos', items: ['a'] } }),
  ).rejects.toMatchObject({ name: 'Error', code: 'CREDENTIALS_FAILED' });
});

describe('a parts flow', () => {
  const options = { algorithms: ['md5', 'sha256', 'crc64nvme'], partSize: 1000 };
  const createFlow = () => createPartsFlow({ queueName: 'q', path: inside, partsPerJob: 4, ...options });
  const runChildren = (flow) => Promise.all(flow.children.map(({ name, data }) => process(name, data)));

  it('gives what hashParts does, in whatever order its children end', async () => {
    const flow = await createFlow();
    const children = (await runChildren(flow)).reverse();
    expect(await process(flow.name, flow.data, { children })).toEqual(
      await openPool().hashParts(inside, options),
    );
  });

  it('fails if a part is lost or doubled, or the file changed between workers', async () => {
    const flow = await createFlow();
    const before = await runChildren(flow);
    utimesSync(inside, 1, 1);
    const combine = (children) => process(flow.name, flow.data, { children });
    await expect(combine(before.slice(1))).rejects.toMatchObject({ code: 'INVALID_JOB' });
    await expect(combine([...before, before[0]])).rejects.toMatchObject({ code: 'INVALID_JOB' });
    await expect(combine(before.with(0, (await runChildren(flow))[0]))).rejects.toMatchObject({
      name: 'UnrecoverableError',
      code: 'FILE_CHANGED',
    });
  });

  it("throws the main entry's error class", async () => {
    await expect(createPartsFlow({ queueName: 'q', path: inside, partsPerJob: 0 })).rejects.toBeInstanceOf(
      SignpoolError,
    );
  });
});
