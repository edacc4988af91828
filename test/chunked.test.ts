import { appendFileSync, openAsBlob, readdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { verify } from 'signpool';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  credentials,
  date,
  ENGINES,
  hexDigest,
  MIB,
  openBucket,
  openPool,
  scratchFolder,
  secretFor,
  seededBytes,
  targets,
} from './support/fixtures.js';

const { write } = scratchFolder();
const base64 = (algorithm, bytes) => Buffer.from(hexDigest(algorithm, bytes), 'hex').toString('base64');
const received = async (request) => ({ ...request, body: await buffer(request.body) });
const check = (request, now = date) => verify(request, { secretFor, now });

/** The bytes of a body's chunks, and the text after them. */
function decode(body) {
  const chunks = [];
  for (let at = 0; ; ) {
    const start = body.indexOf('\n', at) + 1;
    const size = Number.parseInt(body.toString('latin1', at, start), 16);
    if (size === 0) return { chunks, end: body.toString('latin1', start) };
    chunks.push(body.subarray(start, start + size));
    at = start + size + 2;
  }
}

describe.each(ENGINES)("the examples of S3's documentation, on the %s engine", (engine) => {
  const then = new Date('2013-05-24T00:00:00Z');
  const sign = async (more) => {
    const target = {
      region: 'us-east-1',
      bucket: 'examplebucket',
      endpoint: 'https://s3.amazonaws.com',
      pathStyle: true,
    };
    const headers = { 'x-amz-storage-class': 'REDUCED_REDUNDANCY' };
    const request = { key: 'chunkObject.txt', headers, body: Buffer.alloc(66_560, 'a'), ...more };
    return received(await openBucket(target, { engine }).signChunked(request, { date: then }));
  };
  const chunks = (first, second, last) =>
    `10000;chunk-signature=${first}\r\n${'a'.repeat(65_536)}\r\n400;chunk-signature=${second}\r\n${'a'.repeat(1024)}\r\n0;chunk-signature=${last}\r\n`;

  it('without a trailer', async () => {
    const request = await sign();
    expect(request.headers['content-length']).toBe('66824');
    expect(request.headers.authorization).toMatch(
      /=4f232c4386841ef735655705268965c44a0e4690baa4adea153f7db9fa80a0a9$/,
    );
    expect(String(request.body)).toBe(
      `${chunks(
        'ad80c730a21e5b8d04586a2213dd63b9a0e99e0e2307b0ade35a65485a288648',
        '0055627c9e194cb4542bae2aa5492e3c1575bbb81b612b7d234b86a503ef5497',
        'b6c6ea8a5354eaf15b3cb7646744f4275b71ea724fed81ceb9323e279d449df9',
      )}\r\n`,
    );
    expect(await check(request, then)).toMatchObject({ ok: true });
  });

  it('with a trailer', async () => {
    const request = await sign({ checksum: 'crc32c' });
    expect(request.headers.authorization).toMatch(
      /=106e2a8a18243abcf37539882f36619c00e2dfc72633413f02d3b74544bfeb8e$/,
    );
    expect(String(request.body)).toBe(
      `${chunks(
        'b474d8862b1487a5145d686f57f013e54db672cee1c953b3010fb58501ef5aa2',
        '1c1344b170168f8e65b41376b44b20fe354e373826ccbbe2c1d40a8cae51e5c7',
        '2ca2aba2005185cf7159c6277faf83795951dd77a3a99e6e65d5c9f85863f992',
      )}x-amz-checksum-crc32c:sOO8/Q==\r\nx-amz-trailer-signature:d81f82fc3505edab99d459891051a732e8730629a2e4a59689829ca17fe2e435\r\n\r\n`,
    );
    expect(await check(request, then)).toMatchObject({ ok: true });
  });
});

it.each([
  [1, undefined],
  [8192, 8192],
  [8193, 8192],
  [2 * MIB, undefined],
  [13 * MIB + 1, 100_000],
  [7 * MIB, 3 * MIB],
])('sends %i bytes in chunks of %s from any source, with and without threads', async (size, chunkSize) => {
  const bytes = seededBytes(size);
  const file = write('source', bytes);
  const pool = openPool();
  const sign = async (source) =>
    received(
      await pool
        .bucket(targets.s3)
        .signChunked({ key: 'k', chunkSize, checksum: 'sha1', ...source }, { date }),
    );
  const request = await sign({ body: bytes });
  const { chunks, end } = decode(request.body);
  expect(Buffer.concat(chunks).equals(bytes)).toBe(true);
  expect(chunks).toHaveLength(Math.ceil(size / (chunkSize ?? 65_536)));
  expect(end).toContain(`x-amz-checksum-sha1:${base64('sha1', bytes)}\r\n`);
  expect(request.headers['content-length']).toBe(String(request.body.length));
  expect(await check(request)).toMatchObject({ ok: true });

  if (size > 3 * MIB) await pool.warmUp();
  for (const source of [{ file }, { file: pathToFileURL(file) }, { body: await openAsBlob(file) }])
    expect((await sign(source)).body.equals(request.body)).toBe(true);
  if (size > 3 * MIB) expect(pool.stats().batchesOnThreads).toBeGreaterThan(0);
});

it('sends an empty payload as a plain PUT, with its checksum as a header', async () => {
  const headers = { 'content-encoding': 'gzip' };
  const bucket = openBucket();
  const plain = await bucket.sign(
    { key: 'k', method: 'PUT', body: '', headers: { ...headers, 'x-amz-checksum-sha1': base64('sha1', '') } },
    { date },
  );
  for (const source of [{ body: '' }, { body: new Blob([]) }, { file: write('empty', '') }]) {
    const given = { key: 'k', headers, checksum: 'sha1', ...source };
    const request = await received(await bucket.signChunked(given, { date }));
    expect(request.headers).toEqual({ ...plain.headers, 'content-length': '0' });
    expect(request.body).toHaveLength(0);
    expect(await check(request)).toMatchObject({ ok: true });
  }
});

it('takes its input at the call, keeps a content encoding, and can be sent twice', async () => {
  const given = {
    key: 'k',
    body: Buffer.from('first'),
    headers: { 'Content-Encoding': 'gzip' },
    query: { partNumber: 2 },
  };
  const onProgress = vi.fn();
  const signing = openBucket().signChunked(given, { date, onProgress });
  given.body.fill(0);
  given.headers['Content-Encoding'] = given.key = 'other';
  const request = await signing;
  expect([request.url, request.headers['content-encoding']]).toEqual([
    'https://photos.s3.eu-west-1.amazonaws.com/k?partNumber=2',
    'aws-chunked,gzip',
  ]);
  const body = await buffer(request.body);
  expect(decode(body).chunks.join()).toBe('first');
  expect(onProgress.mock.calls).toEqual([[5, 5]]);
  expect(await buffer(request.body)).toEqual(body);
});

it('reads each body into the memory of the one before, and sends none of its bytes', async () => {
  const bucket = openBucket({}, { threads: 0 });
  const send = async (body) => buffer((await bucket.signChunked({ key: 'k', body })).body);
  await send(Buffer.alloc(5 * MIB, 'first'));
  const sizes = [];
  const counting = new Proxy(SharedArrayBuffer, {
    construct: (Real, [size]) => sizes.push(size) && new Real(size),
  });
  vi.stubGlobal('SharedArrayBuffer', counting);
  onTestFinished(() => vi.unstubAllGlobals());
  const bytes = seededBytes(3 * MIB);
  expect(Buffer.concat(decode(await send(bytes)).chunks).equals(bytes)).toBe(true);
  expect(Math.max(...sizes)).toBeLessThan(100);

  const tooShort = new Blob([bytes]);
  tooShort.slice = () => new Blob(['x']);
  await expect(send(tooShort)).rejects.toMatchObject({ code: 'INVALID_PAYLOAD' });
});

it('reads only a little ahead, and lets go of the file however the body ends', async () => {
  const file = write('huge', '');
  truncateSync(file, 4000 * MIB);
  const pool = openPool({ threads: 0 });
  const openFiles = () => (process.platform === 'linux' ? readdirSync('/proc/self/fd').length : 0);
  const before = openFiles();
  const controller = new AbortController();
  const { body } = await pool
    .bucket(targets.s3)
    .signChunked({ key: 'k', file }, { signal: controller.signal });
  for await (const _ of body) break;
  expect(openFiles()).toBe(before);

  const left = body[Symbol.asyncIterator]();
  await left.next();
  await new Promise((resolve) => setTimeout(resolve, 100));
  expect(pool.stats().bytesHashed).toBeLessThan(40 * MIB);
  controller.abort();
  await vi.waitUntil(() => openFiles() === before);
  await expect(left.next()).rejects.toMatchObject({ code: 'ABORTED' });
});

it.each([
  ['grows', (file) => appendFileSync(file, 'x')],
  ['shrinks', (file) => truncateSync(file, 10)],
  ['is written again', (file, size) => writeFileSync(file, Buffer.alloc(size))],
])('ends the body of a file that %s with an error, before the last chunk', async (_, change) => {
  for (const size of [100, 5 * MIB]) {
    const file = write('changing', seededBytes(size));
    const { body } = await openBucket().signChunked({ key: 'k', file });
    const pieces = [];
    const send = async () => {
      for await (const piece of body) {
        // Timestamps move in ticks of a few milliseconds.
        if (pieces.push(piece) === 1)
          await new Promise((resolve) => setTimeout(() => resolve(change(file, size)), 20));
      }
    };
    await expect(send()).rejects.toMatchObject({ code: 'FILE_CHANGED', path: file });
    expect(Buffer.concat(pieces).includes('\r\n0;chunk-signature')).toBe(false);
    await expect(buffer(body)).rejects.toMatchObject({ code: 'FILE_CHANGED' });
    rmSync(file);
    await expect(buffer(body)).rejects.toMatchObject({ code: 'FILE_NOT_FOUND' });
  }
});

it.each([
  ...['ks3', 'wos', 'cos', 'oss'].map((provider) => ['UNSUPPORTED', {}, provider]),
  ['INVALID_KEY', { key: '' }],
  ['INVALID_PAYLOAD', { body: undefined }],
  ['INVALID_PAYLOAD', { file: 'too' }],
  ['FILE_NOT_FOUND', { body: undefined, file: 'no such file' }],
  ['INVALID_OPTION', { chunkSize: 8191 }],
  ['INVALID_OPTION', { chunkSize: 16 * MIB + 1 }],
  ['INVALID_OPTION', { method: 'POST' }],
  ['INVALID_OPTION', { payloadHash: 'UNSIGNED-PAYLOAD' }],
  ['INVALID_OPTION', { headers: { 'Content-Length': 1 } }],
  ['INVALID_OPTION', { checksum: 'crc32', headers: { 'x-amz-checksum-crc32': 'AAAAAA==' } }],
  ['INVALID_ALGORITHM', { checksum: 'md5' }],
])('refuses with %s: %j %s', async (code, change, provider = 's3') => {
  await expect(
    openBucket(targets[provider]).signChunked({ key: 'k', body: 'x', ...change }),
  ).rejects.toMatchObject({ code });
});

describe('verify', () => {
  const bytes = seededBytes(8200);
  const contentMd5 = base64('md5', bytes);

  async function streamedBySdk(input) {
    let sent;
    const handle = async ({ method, path, query, headers, body }) => {
      sent = { method, url: `${path}?${new URLSearchParams(query)}`, headers, body: await buffer(body) };
      return { response: { statusCode: 200, headers: {}, body: Readable.from([]) } };
    };
    const client = new S3Client({
      region: 'eu-west-1',
      credentials: { ...credentials },
      requestHandler: { handle },
    });
    const Body = Readable.from([bytes.subarray(0, 8192), bytes.subarray(8192)]);
    await client.send(
      new PutObjectCommand({ Bucket: 'photos', Key: 'k', Body, ContentLength: bytes.length, ...input }),
    );
    return sent;
  }

  const signedByUs = async (more) =>
    received(await openBucket().signChunked({ key: 'k', body: bytes, chunkSize: 8192, ...more }));
  const reasonFor = async (request) => (await check(request, new Date())).reason;

  it.each([
    ['signed chunks', () => signedByUs({ headers: { 'content-md5': contentMd5 } })],
    ['a signed trailer', () => signedByUs({ checksum: 'crc64nvme' })],
    ["the AWS SDK's unsigned trailer", () => streamedBySdk({ ContentMD5: contentMd5 })],
    ["the AWS SDK's unsigned SHA-256", () => streamedBySdk({ ChecksumAlgorithm: 'SHA256' })],
  ])('takes %s, but not with a byte changed, cut or added', async (_, make) => {
    const request = await make();
    expect(request.headers['x-amz-content-sha256']).toMatch(/^STREAMING-/);
    expect(await reasonFor(request)).toBeUndefined();
    // Unless it is signed, a sender would change the length too.
    const isLengthSigned = request.headers.authorization.includes(';content-length;');
    const headers = { ...request.headers, ...(!isLengthSigned && { 'content-length': undefined }) };
    const { body } = request;
    const places = [...body.keys()].filter((at) => at < 100 || at > 8190);
    const changed = places.flatMap((at) => [
      Buffer.from(body).fill(body[at] ^ 1, at, at + 1),
      body.subarray(0, at),
    ]);
    for (const other of [
      ...changed,
      Buffer.concat([body, body]),
      Buffer.concat([body, Buffer.from('a:b\r\n\r\n')]),
    ])
      expect(await reasonFor({ ...request, headers, body: other })).toBe('body-mismatch');
  });

  it('checks Content-MD5 against the bytes inside the chunks', async () => {
    expect(await reasonFor(await streamedBySdk({ ContentMD5: base64('md5', 'other') }))).toBe(
      'body-mismatch',
    );
  });

  it('misses an announced trailer, and refuses chunks that are swapped', async () => {
    const streamed = await streamedBySdk();
    const bare = Buffer.from(streamed.body.toString('latin1').replace(/x-amz-checksum.*\r\n/, ''), 'latin1');
    expect(await check({ ...streamed, body: bare }, new Date())).toMatchObject({
      message: expect.stringContaining('announces'),
    });

    const signed = await signedByUs({ body: seededBytes(16_384) });
    const second = signed.body.lastIndexOf('2000;chunk-signature');
    const parts = [
      signed.body.subarray(second, 2 * second),
      signed.body.subarray(0, second),
      signed.body.subarray(2 * second),
    ];
    expect(await check({ ...signed, body: Buffer.concat(parts) }, new Date())).toMatchObject({
      message: 'Chunk 1 does not match its signature.',
    });
  });
});
