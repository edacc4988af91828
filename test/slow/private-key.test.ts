import { createHash, verify } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { clouds, rsa, serviceAccount } from '../support/clouds.js';
import { ROOT, run } from '../support/command.js';
import { collect, date, numberedKeys, openPool, urlsOf, warmPool } from '../support/fixtures.js';

const keys = numberedKeys(700);
const { client_email } = serviceAccount;

/** The key that a URL is rightly signed for, as the server would find it. */
function signedKey(url) {
  const [, path, query, signature] = /\.com(.*)\?(.*)&X-Goog-Signature=(.*)/.exec(url);
  const canonical = `GET\n${path}\n${query}\nhost:storage.googleapis.com\n\nhost\nUNSIGNED-PAYLOAD`;
  const digest = createHash('sha256').update(canonical).digest('hex');
  const text = `GOOG4-RSA-SHA256\n20260304T050607Z\n20260304/auto/storage/goog4_request\n${digest}`;
  const isRight = verify('sha256', Buffer.from(text), rsa.publicKey, Buffer.from(signature, 'hex'));
  return isRight && path.slice('/photos/'.length);
}

describe.each([0, 1, 2])('with %d threads', (threads) => {
  it('close lets a job and lone calls end, and one abort costs no other call', async () => {
    const pool = await warmPool({ threads });
    const bucket = pool.bucket(clouds.gcs);
    const controller = new AbortController();
    const unwanted = bucket
      .presign('unwanted', { date, signal: controller.signal })
      .catch(({ code }) => code);
    const alone = Promise.all(keys.map((key) => bucket.presign(key, { date })));
    const many = bucket.presignMany(keys, { date });
    controller.abort();
    await pool.close();
    expect([await unwanted, pool.stats().running]).toEqual(['ABORTED', 0]);
    for (const urls of [await alone, await many]) expect(urls.map(signedKey)).toEqual(keys);
  });

  it('an aborted job leaves no work behind', async () => {
    const pool = await warmPool({ threads });
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    const stream = pool.bucket(clouds.gcs).presignStream(numberedKeys(100_000), options);
    await expect(collect(stream)).rejects.toMatchObject({ code: 'ABORTED' });
    expect(pool.stats().queued).toBe(0);
    await pool.close();
    expect(pool.stats().signed).toBeLessThan(2000);
  });

  it('fake timers stop nothing', async () => {
    vi.useFakeTimers({ now: date });
    onTestFinished(() => vi.useRealTimers());
    const pool = await warmPool({ threads });
    expect((await urlsOf(pool.bucket(clouds.gcs).presignStream(keys))).map(signedKey)).toEqual(keys);
    const credentials = { client_email, sign: () => new Promise(() => {}) };
    const hanging = pool.bucket({ ...clouds.gcs, credentials, credentialsTimeout: 0.01 });
    await expect(hanging.presign('k')).rejects.toMatchObject({ code: 'CREDENTIALS_TIMEOUT' });
    await pool.close();
  });
});

it('the signatures of a worker that dies are made again', async () => {
  const workers = [];
  const listener = (worker) => workers.push(worker);
  process.on('worker', listener);
  onTestFinished(() => process.off('worker', listener));
  const bucket = (await warmPool()).bucket(clouds.gcs);
  const many = numberedKeys(3000);
  const onProgress = vi.fn().mockImplementationOnce(() => workers[0].terminate());
  expect((await bucket.presignMany(many, { date, onProgress })).map(signedKey)).toEqual(many);
  expect(workers[0].threadId).toBe(-1);
});

it('a slow sign function is asked once a URL, however slowly its stream is read', async () => {
  const sign = vi.fn(() => sleep(70, new Uint8Array(256)));
  const bucket = (await warmPool()).bucket({ ...clouds.gcs, credentials: { client_email, sign } });
  for await (const _ of bucket.presignStream(numberedKeys(300))) await sleep(1100);
  expect(sign).toHaveBeenCalledTimes(300);
});

it('a lone call is not held up by the thousands before it', async () => {
  const bucket = openPool({ threads: 0 }).bucket(clouds.gcs);
  let done = 0;
  const earlier = numberedKeys(5000).map((key) => bucket.presign(key).then(() => done++));
  await sleep(1);
  await bucket.presign('later');
  expect(done).toBeLessThan(1000);
  await Promise.all(earlier);
});

it('a sign function that hangs does not keep the process alive once its job is aborted', async () => {
  const program = `
    const { SigningPool } = require(${JSON.stringify(join(ROOT, 'dist/index.cjs'))});
    const credentials = { client_email: '${client_email}', sign: () => new Promise(() => {}) };
    const bucket = new SigningPool().bucket({ provider: 'gcs', bucket: 'photos', credentials, credentialsTimeout: 3600 });
    bucket.presign('k', { signal: AbortSignal.timeout(200) }).catch(({ code }) => console.log(code));`;
  expect(await run(process.execPath, ['-e', program])).toMatchObject({ code: 0, stdout: 'ABORTED\n' });
});
