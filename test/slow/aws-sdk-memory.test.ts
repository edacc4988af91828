import { expect, it, onTestFinished, vi } from 'vitest';
import { loadSdks } from '../aws-sdk/sdks.js';
import { ROOT, run } from '../support/command.js';
import { credentials } from '../support/fixtures.js';

const [{ s3, theirs, getSignedUrl, getSignedUrls, newClient, command, signPlenty }] = loadSdks();

const PROGRAM = `
  const { S3Client, GetObjectCommand } = require('@aws-sdk/client-s3');
  const { explain, getSignedUrl, getSignedUrls } = require('signpool/aws-sdk');
  const newClient = (settings) => new S3Client({ region: 'eu-west-1', credentials: ${JSON.stringify(credentials)}, ...settings });
  const get = (Key, Bucket = 'photos') => new GetObjectCommand({ Bucket, Key });
  const heap = async () => (await new Promise(setImmediate), gc(), process.memoryUsage().heapUsed);

  async function isDropped() {
    const dropped = await (async (client) => (await explain(client, get('a')), new WeakRef(client.config)))(newClient());
    await getSignedUrl(newClient(), get('a'));
    await heap();
    return dropped.deref() === undefined;
  }

  async function bytesForEachKeptUrl() {
    const client = newClient();
    const keepFew = async () =>
      (await getSignedUrls(client, Array.from({ length: 20000 }, (_, at) => get('key' + at)))).filter((_, at) => at % 200 === 0);
    await keepFew();
    const before = await heap();
    const kept = await keepFew();
    return ((await heap()) - before) / kept.length;
  }

  async function secretsInHeap() {
    const secret = (name) => Buffer.from(name + ' of a client').toString('hex');
    let client;
    const sign = (name) => {
      const credentials = { accessKeyId: 'KEY', secretAccessKey: secret(name) };
      client = newClient({ credentials, straySetting: secret(name) });
      return getSignedUrls(client, [get('a'), get('b')]);
    };
    for (const name of ['dead', 'live']) await sign(name);
    await heap();
    const snapshot = await require('node:stream/consumers').text(require('node:v8').getHeapSnapshot());
    return ['dead', 'live'].filter((name) => client && snapshot.includes(secret(name)));
  }

  (async () => console.log(JSON.stringify([await isDropped(), await bytesForEachKeptUrl(), await secretsInHeap()])))();`;

it("holds on to no dead client or its secret, and a URL does not hold on to its batch's text", async () => {
  const { stdout, stderr } = await run(process.execPath, ['--expose-gc', '-e', PROGRAM], { cwd: ROOT });
  const [isDropped, bytesForEachKeptUrl, secretsInHeap] = JSON.parse(stdout || JSON.stringify(stderr));
  expect([isDropped, secretsInHeap]).toEqual([true, ['live']]);
  // A batch's text would make it 80,000.
  expect(bytesForEachKeptUrl).toBeLessThan(20_000);
});

it('checks a shape once, and again only after 4,096 others have pushed it out', async () => {
  const sdkCalls = vi.spyOn(s3.DeleteObjectCommand.prototype, 'resolveMiddleware');
  onTestFinished(() => sdkCalls.mockRestore());
  const usesSdk = async (...buckets) => {
    sdkCalls.mockClear();
    await getSignedUrls(
      newClient(),
      buckets.map((Bucket) => command('DeleteObject', { Bucket })),
    );
    return sdkCalls.mock.calls.length > 0;
  };
  expect([await usesSdk('first'), await usesSdk('first')]).toEqual([true, false]);
  for (let round = 0; round < 32; round++) {
    await usesSdk(...Array.from({ length: 128 }, (_, at) => `bucket-${round}-${at}`));
    await signPlenty();
  }
  expect([await usesSdk('bucket-1-0'), await usesSdk('first')]).toEqual([false, true]);
});

it('does not wait for ever on the check of an equal client that hangs', async () => {
  const get = () => command('GetObject', { Bucket: 'hanging' });
  const options = { signingDate: new Date() };
  const hanging = vi
    .fn()
    .mockResolvedValueOnce(false)
    .mockReturnValue(new Promise(() => {}));
  void getSignedUrl(newClient({ forcePathStyle: hanging }), get(), options);
  expect(await getSignedUrl(newClient({ forcePathStyle: async () => false }), get(), options)).toBe(
    await theirs(newClient(), get(), options),
  );
  expect(hanging.mock.calls.length).toBeGreaterThan(1);
});
