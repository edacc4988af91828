import { buffer } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { verify } from 'signpool';
import { createProcessor } from 'signpool/bullmq';
import { describe, expect, it } from 'vitest';
import { parseAddress } from '../../src/lists/addresses/address.js';
import { PROVIDERS, readHost } from '../../src/providers/index.js';
import { account, clouds, serviceAccount, userDelegationKey } from '../support/clouds.js';
import {
  collect,
  credentials,
  date,
  ENGINES,
  numberedKeys,
  openPool,
  scratchFolder,
  targets,
  urlsOf,
} from '../support/fixtures.js';

// Every feature on every provider. Each provider's own tests set its signatures against its vendor's.

const ALL = ['sign', 'signed headers', 'presignPost', 'presignParts', 'signChunked'];
const CHUNKS = ['signChunked'];

/** Each kind of credentials, with what it lacks. */
const TABLE = [
  ['s3', targets.s3, []],
  ['ks3', targets.ks3, CHUNKS],
  ['wos', targets.wos, CHUNKS],
  ['cos', targets.cos, CHUNKS],
  ['oss', targets.oss, CHUNKS],
  ['gcs with RSA', clouds.gcs, CHUNKS],
  ['gcs with HMAC', clouds.gcsHmac, CHUNKS],
  ['azure with an account key', clouds.azure, ALL],
  ['azure with a delegation key', clouds.azureDelegated, ALL],
];

const KEY = "a b/é+腾%20&?#'(1).txt";
const body = Buffer.from('contents');
const file = scratchFolder().write('upload', body);
const secrets = { [credentials.accessKeyId]: credentials.secretAccessKey, example: account.accountKey };
const secretFor = (id, delegation) => (delegation ? userDelegationKey.value : secrets[id]);

/** Each gives the request that a client would send. */
const FEATURES = {
  presign: async (bucket) => ({ method: 'GET', url: await bucket.presign(KEY, { date }) }),
  'a PUT': async (bucket) => ({
    method: 'PUT',
    url: await bucket.presign(KEY, { date, method: 'PUT' }),
    body,
  }),
  'a version': async (bucket) => ({
    method: 'DELETE',
    url: await bucket.presign(KEY, { date, method: 'DELETE', query: { versionId: '17' } }),
  }),
  downloadAs: async (bucket) => ({
    method: 'GET',
    url: await bucket.presign(KEY, { date, downloadAs: 'Résumé.pdf' }),
  }),
  'the root': async (bucket) => ({ method: 'GET', url: await bucket.presign({ root: true }, { date }) }),
  async 'signed headers'(bucket) {
    const request = { method: 'PUT', headers: { 'content-type': 'text/plain' } };
    return { ...request, url: await bucket.presign(KEY, { date, ...request }) };
  },
  sign: async (bucket) => ({ ...(await bucket.sign({ key: KEY, method: 'PUT', file }, { date })), body }),
  presignPost: async (bucket) => ({
    method: 'POST',
    ...(await bucket.presignPost({ key: KEY }, { date })),
    body,
  }),
  presignParts: async (bucket) => ({
    ...(await collect(bucket.presignParts(file, { date, key: KEY, uploadId: 'u' })))[0],
    body,
  }),
  async signChunked(bucket) {
    const request = await bucket.signChunked({ key: KEY, body }, { date });
    return { ...request, body: await buffer(request.body) };
  },
};

it('has a row for every provider', () => {
  expect(new Set(TABLE.map(([, { provider }]) => provider))).toEqual(
    new Set(PROVIDERS.map(({ name }) => name)),
  );
});

describe.each(TABLE)('%s', (_, target, lacks) => {
  const { provider } = target;
  const open = (options, more) => openPool(options).bucket({ ...target, ...more });
  const check = (request, more) => verify(request, { secretFor, now: date, bucket: target.bucket, ...more });

  it.each(Object.keys(FEATURES))('has %s, or says that it lacks it', async (name) => {
    const signing = FEATURES[name](open());
    if (lacks.includes(name)) return expect(signing).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    const request = await signing;
    if (target === clouds.gcs) return expect((await check(request)).message).toContain('RSA');
    expect(await check(request)).toMatchObject({ ok: true, provider });
    expect((await check(request, { secretFor: () => 'b3RoZXI=' })).reason).toBe('signature-mismatch');
    expect((await check(request, { bucket: 'other' })).reason).toBe('scope-mismatch');
    expect((await check(request, { now: new Date(date.getTime() + 3601_000) })).reason).toMatch(
      /expired|clock-skew/,
    );
  });

  it('gives the same URLs by every route and engine', async () => {
    const keys = [KEY, ...numberedKeys(20)];
    const bucket = open({}, { credentials: async () => target.credentials });
    const alone = [];
    for (const key of keys) alone.push(await bucket.presign(key, { date }));
    expect(new Set(alone).size).toBe(keys.length);
    for (const engine of ENGINES) expect(await open({ engine }).presignMany(keys, { date })).toEqual(alone);
    expect(await urlsOf(bucket.presignStream(keys.values(), { date }))).toEqual(alone);
    const process = createProcessor({ pool: openPool(), buckets: { photos: target } });
    const data = { bucket: 'photos', items: keys, options: { date: date.toISOString() } };
    expect(await process({ name: 'presign', data, updateProgress: async () => {} })).toEqual(alone);
  });

  it('gives one URL for the window of roundTo', async () => {
    const at = (minutes) =>
      open().presign(KEY, { roundTo: 3600, date: new Date(date.getTime() + minutes * 60_000) });
    const [first, second, next] = await Promise.all([0, 50, 60].map(at));
    expect([second === first, next === first]).toEqual([true, false]);
  });

  it('puts publicUrl in place of its own address', async () => {
    const [bucket, publicUrl] = [open(), 'https://cdn.example.com/files/'];
    const url = await bucket.presign(KEY, { date });
    expect(await open({}, { publicUrl }).presign(KEY, { date })).toBe(
      url.replace(bucket.target.url, publicUrl),
    );
  });

  it('knows its own URLs and schemes as addresses', async () => {
    const url = await open().presign(KEY, { date });
    expect(readHost(new URL(url).hostname).provider).toBe(provider);
    const { schemes } = PROVIDERS.find(({ name }) => name === provider).addresses;
    for (const text of [url, ...schemes.map((scheme) => `${scheme}://${target.bucket}/${KEY}`)]) {
      const { bucket, key, query } = parseAddress(text, { provider });
      expect([bucket, key, query]).toEqual([target.bucket, KEY, undefined]);
    }
  });

  it('shows no secret in a pool, a bucket or a batch', async () => {
    const pool = openPool();
    const bucket = pool.bucket(target);
    const batches = await collect(bucket.presignStream([KEY], { date }));
    const shown = inspect([pool, bucket, batches], {
      depth: null,
      showHidden: true,
      getters: true,
      maxStringLength: null,
    });
    for (const secret of [
      ...Object.values(secrets),
      userDelegationKey.value,
      serviceAccount.private_key.slice(100, 120),
    ])
      expect(shown).not.toContain(secret);
  });
});
