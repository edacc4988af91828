import { inspect } from 'node:util';
import { SigningPool, SignpoolError } from 'signpool';
import { expect, it } from 'vitest';
import { collect, credentials, numberedKeys, openBucket, openPool, targets } from './support/fixtures.js';

const withKey = (fields) => ({ key: 'k', ...fields });
const manyNames = Object.fromEntries(numberedKeys(257).map((_, index) => [`n${index}`, '']));

it.each([
  ['INVALID_KEY', /empty/, ''],
  ['INVALID_KEY', /missing/, {}],
  ['INVALID_KEY', /missing/, undefined],
  ['INVALID_KEY', /string/, null],
  ['INVALID_KEY', /string/, { key: 7 }],
  ['INVALID_KEY', /not both/, { key: 'k', root: true }],
  ['INVALID_KEY', /surrogate/, 'a\ud800'],
  ['INVALID_KEY', /surrogate/, '\udc00a'],
  ['KEY_TOO_LONG', /1024/, 'k'.repeat(1025)],
  ['KEY_TOO_LONG', /1024/, '腾'.repeat(342)],
  ...[0, -1, 1.5, 604_801, Number.NaN, '60', null].map((expiresIn) => [
    'INVALID_EXPIRY',
    /604800/,
    withKey({ expiresIn }),
  ]),
  ['INVALID_METHOD', /GET/, withKey({ method: 'GET\n' })],
  ['INVALID_HEADER', /line break/, withKey({ headers: { a: 'b\r\nc: d' } })],
  ['INVALID_HEADER', /line break/, withKey({ headers: { a: ['b', 'c\n'] } })],
  ['INVALID_HEADER', /control/, withKey({ headers: { a: '\0' } })],
  ['INVALID_HEADER', /ASCII/, withKey({ headers: { a: 'é' } })],
  ['INVALID_HEADER', /name/, withKey({ headers: { 'a b': 'c' } })],
  ['INVALID_HEADER', /twice/, withKey({ headers: { a: '1', A: '2' } })],
  ['INVALID_HEADER', /signing/, withKey({ headers: { 'X-Amz-Date': '1' } })],
  ['INVALID_HEADER', /endpoint/, withKey({ headers: { Host: 'elsewhere' } })],
  ['INVALID_HEADER', /pairs/, withKey({ headers: new Set(['a']) })],
  ['INVALID_QUERY', /collides/, withKey({ query: { 'x-amz-SIGNATURE': '1' } })],
  [
    'INVALID_QUERY',
    /collides/,
    withKey({ query: { 'response-content-disposition': 'inline' }, downloadAs: 'a' }),
  ],
  ['INVALID_QUERY', /surrogate/, withKey({ query: { a: '\ud800' } })],
  ['INVALID_QUERY', /string/, withKey({ query: { a: null } })],
  ...[Number.NaN, 2 ** 53, 1e-7].map((a) => ['INVALID_QUERY', /exact/, withKey({ query: { a } })]),
  ['INVALID_QUERY', /no value/, withKey({ query: { a: [] } })],
  ['INVALID_QUERY', /pairs/, withKey({ query: 'a=b' })],
  ['INVALID_OPTION', /downloadAs/, withKey({ downloadAs: 'a\nb' })],
  ['INVALID_PAYLOAD', /SHA-256/, withKey({ payloadHash: 'abc' })],
  ['LIMIT_EXCEEDED', /16384/, withKey({ query: { a: 'x'.repeat(16_384) } })],
  ['LIMIT_EXCEEDED', /16384/, withKey({ headers: { a: 'x'.repeat(16_384) } })],
  ['LIMIT_EXCEEDED', /256/, withKey({ query: manyNames })],
])('an item is refused with %s, %s (case %#)', async (code, cause, item) => {
  const bucket = openBucket();
  const error = await bucket.presign(item).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SignpoolError);
  expect(error).toMatchObject({ code, message: expect.stringMatching(cause) });
  expect(error.index).toBeUndefined();
  await expect(bucket.presignMany(['a', 'b', item])).rejects.toMatchObject({ code, index: 2 });
});

it('gives the index within the whole job, not within a batch', async () => {
  await expect(openBucket().presignMany(numberedKeys(20_000).with(15_000, ''))).rejects.toMatchObject({
    index: 15_000,
  });
});

it.each([
  ...['/', '//', '.', 'a/..', './', 'a/b/../../'].map((key) => ['INVALID_KEY', key]),
  ['INVALID_QUERY', withKey({ query: { 'Q-AK': '1' } })],
  ['INVALID_QUERY', withKey({ query: { a: '1', A: '2' } })],
])('COS refuses with %s: %j', async (code, item) => {
  await expect(openBucket(targets.cos).presign(item)).rejects.toMatchObject({ code });
});

it.each([
  ['INVALID_DATE', { date: new Date(Number.NaN) }],
  ['INVALID_DATE', { date: '2026-01-01' }],
  ['INVALID_DATE', { date: new Date(8e15) }],
  ['INVALID_EXPIRY', { roundTo: 0 }],
  ['INVALID_EXPIRY', { roundTo: 1, expiresIn: 604_800 }],
  ['INVALID_OPTION', { signal: {} }],
  ['INVALID_OPTION', { onError: 1 }],
  ['INVALID_OPTION', 3600],
  ['INVALID_OPTION', null],
])('options are refused with %s: %j', async (code, options) => {
  const bucket = openBucket();
  await expect(bucket.presign('k', options)).rejects.toMatchObject({ code });
  await expect(bucket.presignMany(['k'], options)).rejects.toMatchObject({ code });
  await expect(collect(bucket.presignStream(['k'], options))).rejects.toMatchObject({ code });
});

it('refuses a string where a list of keys is wanted', async () => {
  await expect(openBucket().presignMany('abc')).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  await expect(collect(openBucket().presignStream('abc'))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

it.each([
  ['INVALID_PROVIDER', { provider: 'ftp' }],
  ...['', undefined, 'eu west', 'a/b', 'EU-WEST-1'].map((region) => ['INVALID_REGION', { region }]),
  ['INVALID_REGION', { provider: 'ks3', region: 'MARS' }],
  ...['', undefined, 'a/b', 'a b', '..', 'a@evil.example', 5].map((bucket) => ['INVALID_BUCKET', { bucket }]),
  ['INVALID_BUCKET', { provider: 'cos', bucket: 'photos' }],
  ['INVALID_BUCKET', { endpoint: 'http://127.0.0.1', pathStyle: false }],
  ...[
    '',
    'localhost:9000',
    'ftp://a.b',
    'https://u:p@a.b',
    'https://a.b?x',
    'https://a.b/../c',
    'https://a.b:99999',
  ].map((endpoint) => ['INVALID_ENDPOINT', { endpoint }]),
  ['MISSING_CREDENTIALS', { credentials: undefined }],
  ['MISSING_CREDENTIALS', { credentials: { accessKeyId: 'a', secretAccessKey: '' } }],
  ['INVALID_CREDENTIALS', { credentials: { ...credentials, sessionToken: 'a\nb' } }],
  ['INVALID_CREDENTIALS', { credentials: { ...credentials, expiration: 'soon' } }],
  ['INVALID_OPTION', { service: 'a/b' }],
])('a target is refused with %s: %j', (code, change) => {
  expect(() => openBucket(change)).toThrow(expect.objectContaining({ code }));
});

it.each([{ threads: -1 }, { threads: 1.5 }, { engine: 'gpu' }])('a pool refuses %j', (options) => {
  expect(() => new SigningPool(options)).toThrow(expect.objectContaining({ code: 'INVALID_OPTION' }));
});

it('shows no secret in an inspected object or an error', async () => {
  const sessionToken = 'THE-SESSION-TOKEN';
  const secret = credentials.secretAccessKey;
  const pool = openPool();
  const bucket = pool.bucket({ ...targets.s3, credentials: { ...credentials, sessionToken } });
  await bucket.presignMany(numberedKeys(3000));
  const attempts = [
    () => bucket.presign({ key: credentials }),
    () =>
      bucket.presign({ key: 'k', headers: { 'x-amz-server-side-encryption-customer-key': `${secret}\n` } }),
    () => pool.bucket({ ...targets.s3, endpoint: `https://user:${secret}@a.b` }),
    () => pool.bucket({ ...targets.s3, credentials: { accessKeyId: `${secret} `, secretAccessKey: secret } }),
    () => pool.hmac('sha256', `${secret}\ud800`, ''),
  ];
  const errors = await Promise.all(
    attempts.map((attempt) =>
      Promise.resolve()
        .then(attempt)
        .catch((error) => error),
    ),
  );
  expect(errors.every((error) => error instanceof SignpoolError)).toBe(true);
  const shown = inspect([pool, bucket, pool.stats(), bucket.presignStream(['k']), errors], {
    depth: 20,
    showHidden: true,
  });
  expect(shown + JSON.stringify([pool, bucket])).not.toMatch(new RegExp(`${secret}|${sessionToken}`));
});
