import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { verify } from 'signpool';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  catchWarnings,
  date,
  ENGINES,
  hexDigest,
  MIB,
  openBucket,
  PROVIDERS,
  scratchFolder,
  secretFor,
  seededBytes,
  targets,
} from './support/fixtures.js';
import { expectedRequest } from './support/oracles.js';

const { write } = scratchFolder();

describe.each(ENGINES)("the vendors' examples, on the %s engine", (engine) => {
  const cos = {
    provider: 'cos',
    region: 'ap-beijing',
    bucket: 'examplebucket-1250000000',
    credentials: {
      accessKeyId: 'AKIDQjz3ltompVjBni5LitkWHFlFpwkn9U5q',
      secretAccessKey: 'BQYIM75p8x0iWVFSIgqEKwFprpRSVHlz',
    },
  };
  const key = 'exampleobject(腾讯云)';
  const start = `q-sign-algorithm=sha1&q-ak=${cos.credentials.accessKeyId}`;

  it('COS upload', async () => {
    const headers = {
      Date: 'Thu, 16 May 2019 06:45:51 GMT',
      Host: 'examplebucket-1250000000.cos.ap-beijing.myqcloud.com',
      'Content-Type': 'text/plain',
      'Content-Length': '13',
      'Content-MD5': 'mQ/fVh815F3k6TAUm8m0eg==',
      'x-cos-acl': 'private',
      'x-cos-grant-read': 'uin="100000000011"',
    };
    const signed = await openBucket(cos, { engine }).sign(
      { key, method: 'PUT', headers, body: 'ObjectContent' },
      { date: new Date(1557989151_000), expiresIn: 7200 },
    );
    expect(signed.headers.authorization).toBe(
      `${start}&q-sign-time=1557989151;1557996351&q-key-time=1557989151;1557996351&q-header-list=content-length;content-md5;content-type;date;host;x-cos-acl;x-cos-grant-read&q-url-param-list=&q-signature=3b8851a11a569213c17ba8fa7dcf2abec6935172`,
    );
  });

  it('COS download', async () => {
    const query = {
      'response-content-type': 'application/octet-stream',
      'response-cache-control': 'max-age=600',
    };
    const signed = await openBucket(cos, { engine }).sign(
      { key, query, headers: { Date: 'Thu, 16 May 2019 06:55:53 GMT' } },
      { date: new Date(1557989753_000), expiresIn: 7200 },
    );
    expect(signed.headers.authorization).toBe(
      `${start}&q-sign-time=1557989753;1557996953&q-key-time=1557989753;1557996953&q-header-list=date;host&q-url-param-list=response-cache-control;response-content-type&q-signature=01681b8c9d798a678e43b685a9f1bba0f6c0e012`,
    );
  });

  it('WOS delete', async () => {
    const credentials = {
      accessKeyId: '2cd1baf7681435ce4a298e9df3eb36958e725394',
      secretAccessKey: '968d43bc594af8622923d0681ddc367b35a8b23b',
    };
    const bucket = openBucket({ ...targets.wos, bucket: 'wcstest-r9-private', credentials }, { engine });
    const signed = await bucket.sign(
      { key: 'mine-type.mp4', method: 'DELETE' },
      { date: new Date('2020-11-03T10:44:19Z') },
    );
    expect(signed.headers.authorization).toBe(
      `WOS-HMAC-SHA256 Credential=${credentials.accessKeyId}/20201103/cn-south-1/wos/wos_request, SignedHeaders=host;x-wos-content-sha256;x-wos-date, Signature=0243fe336dc075f95add64c5fe980ae6fd0446b243e0f301e4ad75d32d96dc6a`,
    );
  });
});

it('takes the payload hash from a body, a file or payloadHash', async () => {
  const large = seededBytes(3 * MIB);
  const cases = [
    [{}, hexDigest('sha256', '')],
    [{ body: 'é' }, hexDigest('sha256', 'é')],
    [{ body: large }, hexDigest('sha256', large)],
    [{ file: write('payload', large) }, hexDigest('sha256', large)],
    [{ file: write('empty', '') }, hexDigest('sha256', '')],
    [{ payloadHash: 'AB'.repeat(32) }, 'ab'.repeat(32)],
    [{ headers: { 'X-Amz-Content-Sha256': 'cd'.repeat(32) } }, 'cd'.repeat(32)],
    [{ body: 'x', payloadHash: 'UNSIGNED-PAYLOAD' }, 'UNSIGNED-PAYLOAD'],
  ];
  const options = { date, method: 'PUT' };
  const signed = await openBucket().signMany(
    cases.map(([payload]) => ({ key: 'k', ...payload })),
    options,
  );
  expect(signed).toEqual(
    await Promise.all(
      cases.map(([, payloadHash]) => expectedRequest(targets.s3, { key: 'k', payloadHash }, options)),
    ),
  );
});

it.each([
  ['INVALID_PAYLOAD', { body: '', file: 'f' }],
  ['INVALID_PAYLOAD', { body: '', payloadHash: 'ab'.repeat(32) }],
  ['INVALID_PAYLOAD', { body: {} }],
  ['FILE_NOT_FOUND', { file: 'no such file' }],
])('refuses with %s: %j', async (code, payload) => {
  await expect(openBucket().signMany([{ key: 'a' }, { key: 'b', ...payload }])).rejects.toMatchObject({
    code,
    index: 1,
  });
});

it('warns that COS cannot sign a payload hash', async () => {
  const warnings = catchWarnings();
  await openBucket(targets.cos).sign({ key: 'k', payloadHash: 'ab'.repeat(32) });
  expect(warnings()).toEqual(['PAYLOAD_NOT_SIGNED']);
});

it.each(PROVIDERS)(
  'a %s request goes into fetch as it is, and verifies as node:http receives it',
  async (provider) => {
    const server = createServer(async (request, response) => {
      const { method, url, headersDistinct: headers } = request;
      response.end(
        JSON.stringify(await verify({ method, url, headers, body: await buffer(request) }, { secretFor })),
      );
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close().closeAllConnections());
    const bucket = openBucket({
      ...targets[provider],
      endpoint: `http://127.0.0.1:${server.address().port}`,
    });
    const body = Buffer.from('hello');
    const headers = {
      'content-type': 'text/plain',
      'x-list': ['a', ' b  c'],
      ...(provider === 'cos' && { 'x-cos-meta-name': '腾讯云é' }),
    };
    const signed = await bucket.sign({
      key: '/a b+é//c',
      method: 'PUT',
      query: { 'a b': ['2', '1+'] },
      headers,
      body,
    });
    expect(await (await fetch(signed.url, { ...signed, body })).json()).toMatchObject({ ok: true, provider });
  },
);
