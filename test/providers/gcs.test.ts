import { createHash, createHmac, generateKeyPairSync, sign, verify as verifyRsa } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { Storage } from '@google-cloud/storage';
import fc from 'fast-check';
import { verify } from 'signpool';
import { describe, expect, it } from 'vitest';
import * as any from '../support/arbitraries.js';
import { clouds, rsa, serviceAccount } from '../support/clouds.js';
import {
  credentials,
  date,
  ENGINES,
  hexDigest,
  numberedKeys,
  openPool,
  parameter,
  secretFor,
  setClock,
  warmPool,
} from '../support/fixtures.js';

const { client_email } = serviceAccount;
const sdk = new Storage({ projectId: 'example', credentials: serviceAccount }).bucket('photos');
const expires = date.getTime() + 3600_000;
const open = (more, options) => openPool(options).bucket({ ...clouds.gcs, ...more });
const signingWith = (signBytes, more) => open({ credentials: { client_email, sign: signBytes }, ...more });

async function bySdk(key, more) {
  setClock(date);
  return (await sdk.file(key).getSignedUrl({ version: 'v4', action: 'read', expires, ...more }))[0];
}

describe('with a private key', () => {
  it("gives the SDK's URLs for awkward keys", async () => {
    // The SDK folds dot segments out of the path that it prints.
    const keys = fc.sample(
      any.key.filter((key) => !/(?:^|\/)\.\.?(?:\/|$)/.test(key)),
      any.seeded(100),
    );
    const expected = await Promise.all(keys.map((key) => bySdk(key)));
    expect(await open().presignMany(keys, { date })).toEqual(expected);
    const bySignFunction = signingWith(async (bytes) => sign('sha256', bytes, rsa.privateKey));
    expect(await Promise.all(keys.map((key) => bySignFunction.presign(key, { date })))).toEqual(expected);
  });

  const headers = {
    'x-goog-meta-a': 'b  c',
    'content-type': 'image/png',
    'x-goog-content-sha256': hexDigest('sha256', ''),
  };

  it.each([
    [
      { method: 'PUT', headers },
      { action: 'write', extensionHeaders: headers },
    ],
    [{ method: 'POST', headers: { 'x-goog-resumable': 'start' } }, { action: 'resumable' }],
    [{ query: { z: "é'", a: '' } }, { queryParams: { z: "é'", a: '' } }],
    [{ query: { versionId: '17' } }, { queryParams: { generation: '17' } }],
    [{ downloadAs: 'a b.pdf' }, { promptSaveAs: 'a b.pdf' }],
    [{}, { virtualHostedStyle: true }, { pathStyle: false }],
    [
      {},
      { cname: 'https://files.example.com' },
      { bucket: undefined, endpoint: 'https://files.example.com' },
    ],
    [{}, { host: 'http://localhost:4443' }, { endpoint: 'http://localhost:4443' }],
  ])("gives the SDK's URL for %j %j", async (item, config, target) => {
    expect(await open(target).presign({ key: 'k', ...item }, { date })).toBe(await bySdk('k', config));
  });

  it("gives the SDK's form", async () => {
    setClock(date);
    const given = {
      fields: { acl: 'private', 'x-goog-meta-a': 'é😀', 'x-ignore-me': '1' },
      conditions: [['content-length-range', 1, 9]],
    };
    const form = await open().presignPost({ key: 'é.txt', ...given }, { date });
    expect(form).toEqual((await sdk.file('é.txt').generateSignedPostPolicyV4({ expires, ...given }))[0]);
  });

  it('signs a header', async () => {
    const { headers: sent } = await open().sign({ key: 'a b', method: 'PUT', body: 'x' }, { date });
    const scope = '20260304/auto/storage/goog4_request';
    const [hash, names] = [hexDigest('sha256', 'x'), 'host;x-goog-content-sha256;x-goog-date'];
    const lines = `host:storage.googleapis.com\nx-goog-content-sha256:${hash}\nx-goog-date:20260304T050607Z\n`;
    const canonical = ['PUT', '/photos/a%20b', '', lines, names, hash].join('\n');
    const text = ['GOOG4-RSA-SHA256', '20260304T050607Z', scope, hexDigest('sha256', canonical)].join('\n');
    const [start, signature] = sent.authorization.split('Signature=');
    expect(start).toBe(`GOOG4-RSA-SHA256 Credential=${client_email}/${scope}, SignedHeaders=${names}, `);
    expect(verifyRsa('sha256', Buffer.from(text), rsa.publicKey, Buffer.from(signature, 'hex'))).toBe(true);
  });

  it('uses the workers once they are up', async () => {
    const pool = await warmPool();
    const keys = numberedKeys(40);
    expect(await pool.bucket(clouds.gcs).presignMany(keys, { date })).toEqual(
      await Promise.all(keys.map((key) => bySdk(key))),
    );
    expect(pool.stats().batchesOnThreads).toBe(2);
  });

  it('lets file work and a short job through a long one, which can be aborted', async () => {
    const [bucket, controller] = [open(), new AbortController()];
    let done = 0;
    const long = bucket.presignMany(numberedKeys(20_000), {
      signal: controller.signal,
      onProgress: (count) => (done = count),
    });
    await sleep(5);
    await Promise.all([stat('.'), bucket.presign('short')]);
    expect(done).toBeLessThan(2000);
    controller.abort();
    await expect(long).rejects.toMatchObject({ code: 'ABORTED' });
  });

  it('is refused by verify, by name', async () => {
    const bucket = open();
    for (const request of [
      { method: 'GET', url: await bucket.presign('k') },
      await bucket.sign({ key: 'k' }),
      { method: 'POST', ...(await bucket.presignPost({ key: 'k' })) },
    ])
      expect(await verify(request, { secretFor })).toMatchObject({
        ok: false,
        message: expect.stringContaining('RSA'),
      });
  });
});

describe('a sign function', () => {
  it('is called once a URL, and a bounded number of times at once', async () => {
    let [calls, running, most] = [0, 0, 0];
    async function signBytes() {
      calls++;
      most = Math.max(most, ++running);
      await sleep(1);
      running--;
      return new Uint8Array(256);
    }
    const buckets = [signingWith(signBytes), signingWith(signBytes)];
    await Promise.all(buckets.map((bucket) => bucket.presignMany(numberedKeys(300))));
    expect([calls, most]).toEqual([600, 16]);
  });

  it('is called as a method, and not for batches that a stream has not been asked for', async () => {
    const signer = {
      client_email,
      calls: 0,
      async sign() {
        this.calls++;
        return new Uint8Array(256);
      },
    };
    const bucket = (await warmPool()).bucket({ ...clouds.gcs, credentials: async () => signer });
    for await (const { items } of bucket.presignStream(numberedKeys(2000))) {
      await sleep(20);
      expect(signer.calls).toBe(items.length);
      break;
    }
  });

  it('is asked no more once it has failed', async () => {
    const cause = new Error('denied');
    let calls = 0;
    const bucket = signingWith(async () => {
      if (++calls === 20) throw cause;
      await sleep(1);
      return new Uint8Array(256);
    });
    await expect(bucket.presignMany(numberedKeys(1000))).rejects.toMatchObject({
      code: 'CREDENTIALS_FAILED',
      cause,
    });
    await sleep(20);
    expect(calls).toBeLessThan(20 + 16);
  });

  it.each([
    ['CREDENTIALS_FAILED', async () => 'c2lnbmF0dXJl'],
    ['CREDENTIALS_FAILED', async () => Buffer.from(Buffer.alloc(256).toString('base64'))],
    ['CREDENTIALS_TIMEOUT', () => new Promise(() => {})],
  ])('gives %s for no signature', async (code, signBytes) => {
    await expect(signingWith(signBytes, { credentialsTimeout: 0.02 }).presign('k')).rejects.toMatchObject({
      code,
    });
  });
});

describe('with an HMAC key', () => {
  it.each(ENGINES)('the %s engine follows the documented steps', async (engine) => {
    const scope = ['20260304', 'auto', 'storage', 'goog4_request'];
    const keys = numberedKeys(20);
    const expected = keys.map((key) => {
      const query = `X-Goog-Algorithm=GOOG4-HMAC-SHA256&X-Goog-Credential=${[credentials.accessKeyId, ...scope].join('%2F')}&X-Goog-Date=20260304T050607Z&X-Goog-Expires=3600&X-Goog-SignedHeaders=host`;
      const canonical = `GET\n/photos/${key}\n${query}\nhost:storage.googleapis.com\n\nhost\nUNSIGNED-PAYLOAD`;
      const text = [
        'GOOG4-HMAC-SHA256',
        '20260304T050607Z',
        scope.join('/'),
        hexDigest('sha256', canonical),
      ].join('\n');
      const signature = [...scope, text].reduce(
        (secret, data) => createHmac('sha256', secret).update(data).digest(),
        `GOOG4${credentials.secretAccessKey}`,
      );
      return `https://storage.googleapis.com/photos/${key}?${query}&X-Goog-Signature=${signature.toString('hex')}`;
    });
    expect(await open(clouds.gcsHmac, { engine }).presignMany(keys, { date })).toEqual(expected);
  });

  it('verify checks a body against x-goog-hash, on a host with a port', async () => {
    const headers = {
      'x-goog-hash': `crc32c=4waSgw==, md5=${createHash('md5').update('123456789').digest('base64')}`,
    };
    const url = await open({ ...clouds.gcsHmac, endpoint: 'http://localhost:4443' }).presign('k', {
      method: 'PUT',
      headers,
    });
    const reasonFor = async (body) =>
      (await verify({ method: 'PUT', url, headers, body }, { secretFor })).reason;
    expect([await reasonFor('123456789'), await reasonFor('other')]).toEqual([undefined, 'body-mismatch']);
  });
});

it('takes the host from the universe of a key file', async () => {
  const url = await open({
    credentials: async () => ({ ...serviceAccount, universe_domain: 'example.org' }),
  }).presign('k');
  expect([new URL(url).host, parameter(url, 'X-Goog-Algorithm')]).toEqual([
    'storage.example.org',
    'GOOG4-RSA-SHA256',
  ]);
});

const pem = (key, more) => key.export({ type: 'pkcs8', format: 'pem', ...more });
const withKey = (private_key) => ({ client_email, private_key });

it.each([
  [/a user's login/, { type: 'authorized_user', refresh_token: 'hidden' }],
  [/workload identity/, { type: 'external_account' }],
  [/OAuth client/, { installed: { client_secret: 'hidden' } }],
  [/not its path/, JSON.stringify(serviceAccount)],
  [/need a client_email/, { private_key: serviceAccount.private_key }],
  [/client_email .* e-mail/, { client_email: serviceAccount.private_key, private_key: client_email }],
  [/\\n written out/, withKey(serviceAccount.private_key.replaceAll('\n', '\\n'))],
  [/damaged/, withKey(serviceAccount.private_key.slice(0, 900))],
  [/passphrase/, withKey(pem(rsa.privateKey, { cipher: 'aes-128-cbc', passphrase: 'hidden' }))],
  [/public key/, withKey(pem(rsa.publicKey, { type: 'spki' }))],
  [/kind ec,/, withKey(pem(generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey))],
  [/no session token/, { ...credentials, sessionToken: 'hidden' }],
])('refuses credentials with %s, and shows no secret', (message, given) => {
  const secrets = /hidden|[\w+/]{64}/;
  expect(() => open({ credentials: given })).toThrow(
    expect.toSatisfy(
      (error) => message.test(error.message) && !secrets.test(inspect(error, { showHidden: true })),
    ),
  );
});
