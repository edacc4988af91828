import { createReadStream, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { machine } from 'node:os';
import { dirname, join } from 'node:path';
import { CreateBucketCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { SigningPool } from 'signpool';
import { audit, listObjects } from 'signpool/remote';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { run, signpool } from '../support/command.js';
import { collect, credentials, hexDigest, MIB, scratchFolder, seededBytes } from '../support/fixtures.js';
import { cephPrograms, startCeph } from './ceph.js';
import { unpack } from './servers.js';

const scratch = scratchFolder();
const folder = join(scratch.folder, 'files');
const [region, Bucket] = ['us-east-1', 'audited'];
const pool = new SigningPool();
let programs;
let endpoint;
let sdk;
let bucket;
let toolFolders;

const FILES = {
  empty: 0,
  '007': 1,
  'a b+c&d%20.txt': 1000,
  'é/腾讯云😀.bin': 300_000,
  'sizes/one part.bin': 8 * MIB,
  'sizes/even.bin': 10 * MIB,
  'sizes/odd.bin': 17 * MIB + 1,
};

beforeAll(async () => {
  toolFolders = { aws: unpack('awscli', ['awscli']), rclone: unpack('rclone', ['rclone']) };
  programs = cephPrograms();
  endpoint = await startCeph(programs, credentials);
  bucket = pool.bucket({ provider: 's3', region, bucket: Bucket, endpoint, credentials });
  // This Ceph does not know the trailing checksums that the SDK would add.
  const requestChecksumCalculation = 'WHEN_REQUIRED';
  sdk = new S3Client({ region, endpoint, credentials, forcePathStyle: true, requestChecksumCalculation });
  await sdk.send(new CreateBucketCommand({ Bucket }));
  for (const [name, size] of Object.entries(FILES)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), seededBytes(size, name));
  }
});

afterAll(async () => {
  sdk?.destroy();
  await pool.close();
  await programs?.stop();
});

async function tool(name, args) {
  const root = toolFolders[name];
  const env = {
    LANG: 'C.UTF-8',
    PYTHONPATH: `${root}/usr/lib/python3/dist-packages`,
    LD_LIBRARY_PATH: `${root}/usr/lib/${machine()}-linux-gnu`,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    AWS_DEFAULT_REGION: region,
    AWS_EC2_METADATA_DISABLED: 'true',
    RCLONE_CONFIG: join(scratch.folder, 'rclone.conf'),
    RCLONE_S3_PROVIDER: 'Ceph',
    RCLONE_S3_ENDPOINT: endpoint,
    RCLONE_S3_ACCESS_KEY_ID: credentials.accessKeyId,
    RCLONE_S3_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  };
  const result = await run(`${root}/usr/bin/${name}`, args, { env });
  expect(result.code, result.stderr).toBe(0);
  return result.stdout;
}

const aws = (...args) => tool('aws', ['--endpoint-url', endpoint, ...args]);

async function uploadWithSdk(prefix, partSize) {
  for (const name of Object.keys(FILES)) {
    const params = { Bucket, Key: `${prefix}/${name}`, Body: createReadStream(join(folder, name)) };
    await new Upload({ client: sdk, params, partSize }).done();
  }
}

/** Each with the number of parts that it makes of the largest file. */
const UPLOADERS = [
  ['aws', 3, () => aws('s3', 'sync', folder, `s3://${Bucket}/aws/`)],
  // Below its cut-off of 200 MiB, rclone would upload these files whole.
  ['rclone', 4, () => tool('rclone', ['copy', folder, `:s3:${Bucket}/rclone`, '--s3-upload-cutoff', '6M'])],
  ['sdk', 4, () => uploadWithSdk('sdk')],
  ['sdk-6', 3, () => uploadWithSdk('sdk-6', 6 * MIB)],
];

async function statusesUnder(prefix) {
  const results = await collect(audit(pool, bucket, { folder, prefix }));
  return Object.fromEntries(results.map(({ key, status }) => [key.slice(prefix.length + 1), status]));
}

const ALL_SAME = Object.fromEntries(Object.keys(FILES).map((name) => [name, 'same']));

it('lists awkward keys exactly, in ranges as page after page', async () => {
  const awkward = [
    '007',
    '1e3',
    ' edge ',
    'a&b<c>"\'',
    'a+b c',
    '%2B%',
    '\t\r\n',
    '\x01\x1f\x7f',
    '腾讯云😀',
    '/x//',
    '\\',
  ];
  const keys = Array.from({ length: 4100 }, (_, at) => {
    const text = awkward[at % awkward.length];
    return at < awkward.length ? `list +/${text}` : `list +/${text}${at}${text}`;
  });
  const waiting = [...keys, 'list +', 'list  /a'];
  const upload = async () => {
    for (let Key = waiting.pop(); Key; Key = waiting.pop())
      await sdk.send(new PutObjectCommand({ Bucket, Key, Body: Key }));
  };
  await Promise.all(Array.from({ length: 8 }, upload));

  const sent = vi.fn(fetch);
  const listed = await collect(listObjects(bucket, { prefix: 'list +/' }));
  expect(await collect(listObjects(bucket, { prefix: 'list +/', concurrency: 1 }))).toEqual(listed);
  expect(await collect(listObjects(bucket, { prefix: 'list +/', fetch: sent }))).toEqual(listed);
  expect(sent.mock.calls.filter(([url]) => url.includes('start-after')).length).toBeGreaterThan(1);
  expect(listed.map(({ key }) => key).sort()).toEqual(keys.sort());
  for (const { key, size, etag } of listed)
    expect([size, etag]).toEqual([Buffer.byteLength(key), hexDigest('md5', key)]);
});

it('tells presign which keys are there', async () => {
  await sdk.send(new PutObjectCommand({ Bucket, Key: 'there/a b+é', Body: '' }));
  const args = ['presign', '--must-exist', '--keep-going', '--region', region, '--endpoint', endpoint];
  const input = 'there/a b+é\nthere/not\n';
  expect(await signpool([...args, '--bucket', Bucket], { input })).toMatchObject({
    stdout: expect.stringMatching(/^.*there\/a%20b.*\n$/),
    stderr: expect.stringMatching(/^.*stdin:2: .*NO_SUCH_KEY]\n$/),
  });
  expect((await signpool([...args, '--bucket', 'missing'], { input })).stderr).toContain('NO_SUCH_BUCKET');
});

it('names the cause of a refusal', async () => {
  const list = (target) =>
    collect(listObjects(pool.bucket({ ...bucket.target, endpoint, credentials, ...target })));
  await expect(list({ bucket: 'missing' })).rejects.toMatchObject({ code: 'NO_SUCH_BUCKET' });
  await expect(list({ credentials: { ...credentials, secretAccessKey: 'wrong' } })).rejects.toMatchObject({
    code: 'ACCESS_DENIED',
    message: expect.stringContaining('SignatureDoesNotMatch'),
  });
  const late = {
    ...bucket,
    sign: (request) => bucket.sign(request, { date: new Date(Date.now() - 3_600_000) }),
  };
  await expect(collect(listObjects(late))).rejects.toMatchObject({ code: 'CLOCK_SKEW' });
});

describe('a folder that other tools uploaded', () => {
  it.each(UPLOADERS)('is all the same: %s', async (prefix, parts, upload) => {
    await upload();
    const [largest] = await collect(listObjects(bucket, { prefix: `${prefix}/sizes/odd` }));
    expect(largest.etag).toMatch(new RegExp(`-${parts}$`));
    expect(await statusesUnder(prefix)).toEqual(ALL_SAME);
  });

  it.each(Object.entries(FILES).filter(([, size]) => size > 0))(
    'is not the same with one bit flipped in %s',
    async (name, size) => {
      const intact = readFileSync(join(folder, name));
      for (const [index, [prefix]] of UPLOADERS.entries()) {
        // The first byte, the last, and two between.
        const damaged = Buffer.from(intact);
        damaged[Math.floor(((size - 1) * index) / (UPLOADERS.length - 1))] ^= 1 << index;
        writeFileSync(join(folder, name), damaged);
        const statuses = await statusesUnder(prefix).finally(() => writeFileSync(join(folder, name), intact));
        // Without the server's word on the part sizes, a mismatch in parts proves nothing.
        const status = size < 5 * MIB ? 'different' : expect.stringMatching(/^(?:different|unknown)$/);
        expect(statuses).toEqual({ ...ALL_SAME, [name]: status });
      }
    },
  );

  it('passes the command, live and from a listing that the AWS CLI saved', async () => {
    const passed = { code: 0, stderr: '', stdout: expect.stringMatching(/^7 same, 0 different/) };
    const audited = ['audit', folder, `s3://${Bucket}/rclone/`];
    expect(await signpool([...audited, '--region', region, '--endpoint', endpoint])).toMatchObject(passed);
    const saved = await aws('s3api', 'list-objects-v2', '--bucket', Bucket, '--prefix', 'rclone');
    const listing = scratch.write('listing.json', saved);
    expect(await signpool([...audited, '--listing', listing], { env: {} })).toMatchObject(passed);
  });
});
