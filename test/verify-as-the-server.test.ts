import { createHash, createHmac } from 'node:crypto';
import OSS from 'ali-oss';
import { verify } from 'signpool';
import { describe, expect, it } from 'vitest';
import {
  catchWarnings,
  credentials,
  date,
  hosts,
  openBucket,
  secretFor,
  targets,
} from './support/fixtures.js';
import { expectedRequest, expectedUrl } from './support/oracles.js';

const reasonFor = async (request, more) => (await verify(request, { secretFor, now: date, ...more })).reason;
const asReceived = ({ url, headers, ...request }) => ({
  ...request,
  url: url.slice(new URL(url).origin.length),
  headers: { ...headers, host: new URL(url).host },
});
const sha256 = (data) => createHash('sha256').update(data).digest('hex');

describe('a URL', () => {
  it.each(['#/../other', '#?acl', '#', '?&'])('is malformed with %s after its path', async (end) => {
    const request = asReceived(
      await expectedRequest(targets.s3, { key: 'k', payloadHash: sha256('') }, { date }),
    );
    expect(await reasonFor(request)).toBeUndefined();
    expect(await reasonFor({ ...request, url: request.url + end })).toBe('malformed');
  });

  it('may have a plain fragment as a link, but not as a request', async () => {
    const url = await expectedUrl(targets.s3, 'k.pdf', { date });
    expect(await reasonFor({ method: 'GET', url: `${url}#page=2` })).toBeUndefined();
    expect(await reasonFor({ method: 'GET', url: `${url}#/../other` })).toBe('malformed');
    expect(await reasonFor({ method: 'GET', url: `${url}#a`, headers: { host: hosts.s3 } })).toBe(
      'malformed',
    );
  });

  it.each([
    ['https://s3.eu-west-1.amazonaws.com', 'signature-mismatch', undefined],
    ['https://bucket.vpce-1a.s3.eu-west-1.vpce.amazonaws.com', 'signature-mismatch', undefined],
    ['https://ceph.example.com', undefined, 'signature-mismatch'],
  ])('has a plus in its path read as %s does', async (endpoint, forPlus, forSpace) => {
    const urls = await openBucket({ endpoint }).presignMany(['a+b', 'a b'], { date });
    const reasons = urls.map((url) => reasonFor({ method: 'GET', url: url.replace(/a%2[B0]b/, 'a+b') }));
    expect(await Promise.all(reasons)).toEqual([forPlus, forSpace]);
  });
});

it.each([
  [undefined, 'caf\xc3\xa9 au  lait'],
  ['malformed', 'caf\xe9 au lait'],
  ['signature-mismatch', 'caf\xc3\xa9\tau lait'],
])('gives %s for a signed header that is sent as %j', async (reason, sent) => {
  const item = { key: 'k', payloadHash: sha256(''), headers: { 'x-amz-meta-a': 'café au lait' } };
  const request = await expectedRequest(targets.s3, item, { date });
  expect(await reasonFor({ ...request, headers: { ...request.headers, 'x-amz-meta-a': sent } })).toBe(reason);
});

it.each([
  [undefined, [8192, 1]],
  ['body-mismatch', [8191, 1]],
  ['body-mismatch', [8192, 1, 8192]],
])('gives %s for signed chunks of %j bytes', async (reason, sizes) => {
  const headers = { 'x-amz-decoded-content-length': String(sizes.reduce((sum, size) => sum + size)) };
  const item = { key: 'k', method: 'PUT', headers, payloadHash: 'STREAMING-AWS4-HMAC-SHA256-PAYLOAD' };
  const request = await expectedRequest(targets.s3, item, { date });
  const scope = ['20260304', 'eu-west-1', 's3', 'aws4_request'];
  const hmac = (key, text) => createHmac('sha256', key).update(text).digest();
  let signature = request.headers.authorization.slice(-64);
  let body = '';
  for (const chunk of [...sizes, 0].map((size) => 'a'.repeat(size))) {
    const lines = ['AWS4-HMAC-SHA256-PAYLOAD', '20260304T050607Z', scope.join('/'), signature];
    const text = [...lines, sha256(''), sha256(chunk)].join('\n');
    signature = [...scope, text].reduce(hmac, `AWS4${credentials.secretAccessKey}`).toString('hex');
    body += `${chunk.length.toString(16)};chunk-signature=${signature}\r\n${chunk}\r\n`;
  }
  expect(await reasonFor({ ...request, body })).toBe(reason);
});

it('counts only the fields of a form that come before its file', async () => {
  const { url, fields } = await openBucket().presignPost({ key: 'k' }, { date });
  const [key, ...others] = Object.entries(fields);
  const file = ['file', new Blob(['contents'])];
  const post = (...entries) => {
    const data = new FormData();
    for (const [name, value] of entries) data.append(name, value);
    return reasonFor({ method: 'POST', url, fields: data });
  };
  expect(await post(key, ...others, file, ['submit', 'Upload'])).toBeUndefined();
  expect(await post(...others, file, key)).toBe('malformed');
  expect(await post(file, key, ...others)).toBe('unsigned');
  expect(await reasonFor({ method: 'POST', url, fields: { file: file[1], ...fields } })).toBeUndefined();
});

describe('on OSS', () => {
  it.each([
    'cn-hangzhou.oss.aliyuncs.com',
    'oss.aliyuncs.com',
    'oss-accelerate.aliyuncs.com',
    'cb-123.cn-hangzhou.oss-cloudbox-control.aliyuncs.com',
  ])('the bucket is what comes before %s', async (host) => {
    const url = await expectedUrl(targets.oss, 'k', { date });
    const at = (bucket) => ({ method: 'GET', url: url.replace(hosts.oss, `${bucket}.${host}`) });
    expect(await reasonFor(at('photos'))).toBeUndefined();
    expect(await reasonFor(at('other'), { bucket: 'photos' })).toBe('signature-mismatch');
  });

  it("a host of the vendor's is never taken for a custom domain", async () => {
    const url = (await expectedUrl(targets.oss, 'k', { date })).replace(hosts.oss, 'other.new.aliyuncs.com');
    expect(await reasonFor({ method: 'GET', url }, { bucket: 'photos' })).toBe('scope-mismatch');
  });

  it("the CloudBox example of Alibaba's SDKs is accepted", async () => {
    const request = {
      method: 'PUT',
      url: '/1234%2B-/123/1.txt?%2Bparam1=value3&%2Bparam2=&param1=value1&param2=&%7Cparam1=value4&%7Cparam2=',
      headers: {
        host: 'bucket.cb-123.cn-hangzhou.oss-cloudbox.aliyuncs.com',
        'content-type': 'text/plain',
        'x-oss-head1': 'value',
        'x-oss-content-sha256': 'UNSIGNED-PAYLOAD',
        'x-oss-date': '20231216T162057Z',
        authorization:
          'OSS4-HMAC-SHA256 Credential=ak/20231216/cb-123/oss-cloudbox/aliyun_v4_request,' +
          'Signature=94ce1f12c17d148ea681030275a94449d3357f5b5b21133996eec80af3e08a43',
      },
    };
    const options = { secretFor: () => 'sk', now: new Date(1702743657_000), bucket: 'bucket' };
    expect(await reasonFor(request, options)).toBeUndefined();
  });

  const images = ['in', '$content-type', ['image/png', 'image/jpeg']];
  const cached = ['not-in', '$cache-control', ['no-cache']];

  it.each([
    [undefined, [], { success_action_status: '200', 'x:user': 'a' }],
    ['policy-violation', [], { 'x-oss-security-token': 'unbound' }],
    [undefined, [images, cached], { 'Content-Type': 'image/png' }],
    ['policy-violation', [images], { 'Content-Type': 'text/html' }],
    ['policy-violation', [images], {}],
    ['policy-violation', [cached], { 'Cache-Control': 'no-cache' }],
    ['malformed', [['in', '$key', 'k']], {}],
  ])('a form that ali-oss signs gives %s with %j and %j', async (reason, conditions, more) => {
    const { accessKeyId, secretAccessKey: accessKeySecret } = credentials;
    const client = new OSS({ accessKeyId, accessKeySecret, region: 'oss-cn-hangzhou', bucket: 'photos' });
    const identity = {
      'x-oss-signature-version': 'OSS4-HMAC-SHA256',
      'x-oss-credential': `${accessKeyId}/20260304/cn-hangzhou/oss/aliyun_v4_request`,
      'x-oss-date': '20260304T050607Z',
    };
    const policy = JSON.stringify({
      expiration: '2026-03-05T00:00:00Z',
      conditions: [identity, ...conditions],
    });
    const signed = { policy: btoa(policy), 'x-oss-signature': client.signPostObjectPolicyV4(policy, date) };
    const fields = { key: 'any', ...identity, ...signed, ...more };
    expect(await reasonFor({ method: 'POST', url: `https://${hosts.oss}`, fields })).toBe(reason);
  });

  it('a form may have a condition with a list, which S3 does not know', async () => {
    const form = { key: 'k', conditions: [images] };
    const { fields } = await openBucket(targets.oss).presignPost(form);
    expect(JSON.parse(atob(fields.policy)).conditions).toContainEqual(images);
    await expect(openBucket().presignPost(form)).rejects.toMatchObject({ code: 'INVALID_POLICY' });
  });

  it.each([
    ['/k', ['KEY_NOT_STORED']],
    ['\\k', ['KEY_NOT_STORED']],
    ['a//b\\c', []],
  ])('the key %j gets the warnings %j', async (key, expected) => {
    const warnings = catchWarnings();
    await openBucket(targets.oss).presignMany([key]);
    expect(warnings()).toEqual(expected);
  });
});
