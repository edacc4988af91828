import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer, text } from 'node:stream/consumers';
import { SigningPool } from 'signpool';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { KEYS_IN_ENV, launch, ROOT, run } from '../support/command.js';
import { collect, credentials, hexDigest, MIB, scratchFolder, seededBytes } from '../support/fixtures.js';
import { cephPrograms, startCeph } from './ceph.js';

const { write } = scratchFolder();
const KEYS = [
  'plain',
  'a b+c%20d',
  'é/é/腾讯云😀',
  'a//b',
  '/leading',
  'a/./b/../c',
  '?#&=;:@,$!\'()*[]{}|\\^`"<>~',
  'folder/',
  'k'.repeat(1024),
];

const pool = new SigningPool({ engine: 'simd' });
let programs;
let endpoint;
let bucket;

/** Sends the path as it is, where fetch would fold its dot segments. */
async function send({ url, method = 'GET', headers }, body) {
  const { hostname, port, origin } = new URL(url);
  const [response] = await once(
    request({ hostname, port, path: url.slice(origin.length), method, headers }).end(body),
    'response',
  );
  return { status: response.statusCode, body: await text(response) };
}

const refusal = (status, code) => ({ status, body: expect.stringContaining(`<Code>${code}</Code>`) });
const download = async (key) => send(await bucket.sign({ key }));
const exampleOptions = () => ({
  cwd: ROOT,
  env: { ...KEYS_IN_ENV, S3_ENDPOINT: endpoint, S3_BUCKET: 'interop', PORT: '0' },
});

async function postForm({ url, fields }, contents) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  body.append('file', new Blob([contents]), 'my é.txt');
  const response = await fetch(url, { method: 'POST', body });
  return { status: response.status, body: await response.text() };
}

beforeAll(async () => {
  programs = cephPrograms();
  endpoint = await startCeph(programs, credentials);
  bucket = pool.bucket({ provider: 's3', region: 'us-east-1', bucket: 'interop', endpoint, credentials });
  expect((await send(await bucket.sign({ root: true, method: 'PUT' }))).status).toBe(200);
});

afterAll(() => Promise.all([programs?.stop(), pool.close()]));

it('puts by URL and gets by header, then the other way round, and lists every key exactly', async () => {
  const [puts, gets] = [await bucket.presignMany(KEYS, { method: 'PUT' }), await bucket.presignMany(KEYS)];
  const headers = { 'x-amz-meta-note': 'two  spaces' };
  const signedPuts = await bucket.signMany(
    KEYS.map((key) => ({ key, method: 'PUT', body: `second ${key}`, headers })),
  );
  for (const [index, key] of KEYS.entries()) {
    expect((await send({ url: puts[index], method: 'PUT' }, `first ${key}`)).status, key).toBe(200);
    expect(await download(key)).toEqual({ status: 200, body: `first ${key}` });
    expect((await send(signedPuts[index], `second ${key}`)).status, key).toBe(200);
    expect(await send({ url: gets[index] })).toEqual({ status: 200, body: `second ${key}` });
  }
  const list = { root: true, query: { 'list-type': '2', 'encoding-type': 'url' } };
  for (const { body } of [
    await send(await bucket.sign(list)),
    await send({ url: await bucket.presign(list) }),
  ]) {
    expect(
      Array.from(body.matchAll(/<Key>(.*?)<\/Key>/g), ([, key]) =>
        decodeURIComponent(key).replace('&apos;', "'"),
      ).sort(),
    ).toEqual(KEYS.toSorted());
  }
});

it('serves a download under its name', async () => {
  await send(await bucket.sign({ key: 'named', method: 'PUT' }));
  const response = await fetch(await bucket.presign('named', { downloadAs: '报告 1.pdf', roundTo: 60 }));
  expect(response.headers.get('content-disposition')).toBe(
    'attachment; filename="__ 1.pdf"; filename*=UTF-8\'\'%E6%8A%A5%E5%91%8A%201.pdf',
  );
});

it('refuses a changed signature, an expired URL and a changed body', async () => {
  const url = await bucket.presign('plain');
  expect(await send({ url: url.slice(0, -1) + (url.endsWith('0') ? '1' : '0') })).toEqual(
    refusal(403, 'SignatureDoesNotMatch'),
  );
  expect(
    await send({
      url: await bucket.presign('plain', { date: new Date(Date.now() - 120_000), expiresIn: 60 }),
    }),
  ).toEqual(refusal(403, 'AccessDenied'));
  expect(await send(await bucket.sign({ key: 'bound', method: 'PUT', body: 'signed' }), 'other')).toEqual(
    refusal(400, 'XAmzContentSHA256Mismatch'),
  );
});

it('binds a URL to a body through the content hash header', async () => {
  const headers = { 'x-amz-content-sha256': hexDigest('sha256', 'signed') };
  const put = { url: await bucket.presign({ key: 'bound', method: 'PUT', headers }), method: 'PUT', headers };
  expect((await send(put, 'signed')).status).toBe(200);
  expect(await send(put, 'other')).toEqual(refusal(400, 'XAmzContentSHA256Mismatch'));
});

it('stores a file that is sent in signed chunks, and refuses one changed byte', async () => {
  const bytes = seededBytes(9 * MIB + 1);
  const request = await bucket.signChunked({ key: 'in chunks é', file: write('chunked', bytes) });
  const changed = await buffer(request.body);
  changed[changed.length - 200] ^= 1;
  expect(await send(request, changed)).toEqual(refusal(403, 'SignatureDoesNotMatch'));
  expect(await download('in chunks é')).toEqual(refusal(404, 'NoSuchKey'));

  expect((await fetch(request.url, request)).status).toBe(200);
  const stored = await (await fetch(await bucket.presign('in chunks é'))).arrayBuffer();
  expect(bytes.equals(Buffer.from(stored))).toBe(true);
});

it.each([undefined, 'crc32'])('stores an empty body from signChunked, with checksum %s', async (checksum) => {
  const key = `empty ${checksum}`;
  const request = await bucket.signChunked({ key, body: '', checksum });
  expect((await fetch(request.url, request)).status).toBe(200);
  expect(await download(key)).toEqual({ status: 200, body: '' });
});

it('is reached through a proxy at publicUrl', async () => {
  const proxy = createServer((incoming, response) => {
    const path = incoming.url.replace('/files/', '/interop/');
    request(endpoint + path, (answer) => answer.pipe(response.writeHead(answer.statusCode))).end();
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  const publicUrl = `http://127.0.0.1:${proxy.address().port}/files`;
  const target = { provider: 's3', region: 'us-east-1', bucket: 'interop', endpoint, publicUrl, credentials };
  await send(await bucket.sign({ key: 'be hind', method: 'PUT', body: 'proxied' }), 'proxied');
  const url = await pool.bucket(target).presign('be hind');
  expect(url.split('?')[0]).toBe(`${publicUrl}/be%20hind`);
  expect(await send({ url })).toEqual({ status: 200, body: 'proxied' });
});

it('takes a form upload, and refuses one that is too large or goes elsewhere', async () => {
  const form = await bucket.presignPost({
    key: 'forms/${filename}',
    fields: { 'x-amz-meta-note': 'say "é" \\' },
    conditions: [['content-length-range', 1, 10]],
  });
  expect((await postForm(form, 'ten bytes!')).status).toBe(204);
  expect((await download('forms/my é.txt')).body).toBe('ten bytes!');
  expect(await postForm(form, 'eleven bytes')).toEqual(refusal(400, 'EntityTooLarge'));
  expect(await postForm({ ...form, fields: { ...form.fields, key: 'elsewhere' } }, 'x')).toEqual(
    refusal(403, 'AccessDenied'),
  );
});

it('takes an upload from the form example', async () => {
  const { child } = launch(
    process.execPath,
    ['--import', 'tsx', 'examples/upload-form.ts'],
    exampleOptions(),
  );
  const page = await (await fetch(String(await once(child.stdout, 'data')).trim())).text();
  const fields = Object.fromEntries(
    Array.from(page.matchAll(/name="(.*?)" value="(.*?)"/g), ([, name, value]) => [name, value]),
  );
  expect((await postForm({ url: /action="(.*?)"/.exec(page)[1], fields }, 'from the page')).status).toBe(201);
  expect((await download(fields.key.replace('${filename}', 'my é.txt'))).body).toBe('from the page');
});

it("runs the multipart example, and our ETag equals the server's", async () => {
  const bytes = seededBytes(43 * MIB);
  const path = write('video', bytes);
  const { stdout, stderr } = await run(
    process.execPath,
    ['--import', 'tsx', 'examples/multipart-upload.ts', path, 'a video.mov'],
    exampleOptions(),
  );
  const { etag } = await pool.hashParts(path, { algorithms: ['md5'] });
  expect(stdout, stderr).toContain(`Our ETag: "${etag}". The server's: "${etag}".`);
  const stored = await (await fetch(await bucket.presign('a video.mov'))).arrayBuffer();
  expect(bytes.equals(Buffer.from(stored))).toBe(true);
});

it('refuses a swapped part', async () => {
  const bytes = seededBytes(10 * MIB);
  const [, uploadId] = /<UploadId>(.*?)</.exec(
    (await send(await bucket.sign({ key: 'swapped', method: 'POST', query: { uploads: '' } }))).body,
  );
  const [first, second] = await collect(
    bucket.presignParts(write('two-parts', bytes), { key: 'swapped', uploadId, partSize: 5 * MIB }),
  );
  const secondBytes = bytes.subarray(second.offset);
  expect(await send(first, secondBytes)).toEqual(refusal(400, 'BadDigest'));
  const withItsChecksum = await fetch(first.url, {
    method: 'PUT',
    headers: second.headers,
    body: 'short, as it is refused unread',
  });
  expect(withItsChecksum.status).toBe(403);
  expect((await send(second, secondBytes)).status).toBe(200);
});
