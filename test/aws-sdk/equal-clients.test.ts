import fc from 'fast-check';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { seeded } from '../support/arbitraries.js';
import { date, scratchFolder, setClock } from '../support/fixtures.js';
import { DIFFERENCES } from './arbitraries.js';
import { loadSdks, outcome, silenceSdk, watchRoutes } from './sdks.js';

const { write } = scratchFolder();

beforeEach(() => setClock(date));
beforeEach(silenceSdk);

describe.each(loadSdks())('the $version SDK', (sdk) => {
  const { s3, theirs, getSignedUrl, explain, newClient, command, signPlenty } = sdk;
  let buckets = 0;
  /** Nothing has been proved for it yet. */
  const newBucket = () => `equal-${buckets++}`;

  /** Has the clients sign in turn, for one new bucket, and compares each with the SDK. */
  async function expectOwnUrls(...makers) {
    const Bucket = newBucket();
    for (const make of makers) {
      const urlsFrom = (presign, client) =>
        Promise.all(
          ['GetObject', 'PutObject'].map((name) =>
            outcome(presign(client, command(name, { Bucket, Key: 'a b' }))),
          ),
        );
      expect(await urlsFrom(getSignedUrl, make())).toEqual(await urlsFrom(theirs, make()));
    }
  }

  const withSettings =
    (...names) =>
    () =>
      newClient(Object.assign({}, ...names.map((name) => DIFFERENCES[name]())));

  /** How often the SDK has begun to presign a GetObject. */
  function countSdkCalls() {
    const spy = vi.spyOn(s3.GetObjectCommand.prototype, 'resolveMiddleware');
    onTestFinished(() => spy.mockRestore());
    return () => spy.mock.calls.length;
  }

  it('checks one client for all its equals, whatever their keys', async () => {
    const [Bucket, sdkCalls, routes] = [newBucket(), countSdkCalls(), watchRoutes()];
    const sign = (name) => getSignedUrl(withSettings(name)(), command('GetObject', { Bucket }));
    await Promise.all(['nothing', 'its keys'].map(sign));
    for (const name of ['nothing', 'its secret', 'its attempts and its log']) await sign(name);
    expect([sdkCalls(), routes.map(({ path }) => path)]).toEqual([1, Array(5).fill('fast')]);
  });

  it.each(Object.keys(DIFFERENCES))('gives a client that differs in %s its own URL', async (name) => {
    await expectOwnUrls(newClient, withSettings(name));
    await expectOwnUrls(withSettings(name), newClient);
  });

  it('gives each of any nearly equal clients its own URL', async () => {
    const name = fc.constantFrom(...Object.keys(DIFFERENCES));
    await fc.assert(
      fc.asyncProperty(name, name, name, async (common, ...others) => {
        await expectOwnUrls(...others.map((other) => withSettings(common, other)));
        if (buckets % 200 === 0) await signPlenty();
      }),
      seeded(Number(process.env.SDK_RUNS ?? 10)),
    );
  });

  it.each([
    ['AWS_ENDPOINT_URL_S3', 'https://a.example.com'],
    ['AWS_USE_DUALSTACK_ENDPOINT', 'true'],
    ['AWS_REQUEST_CHECKSUM_CALCULATION', 'WHEN_REQUIRED'],
    ['AWS_MAX_ATTEMPTS', 'many'],
    ['AWS_CONFIG_FILE', write('config', '[default]\nendpoint_url = https://b.example.com\n')],
  ])('follows %s from one client to the next', async (name, value) => {
    onTestFinished(() => vi.unstubAllEnvs());
    const under = (given) => () => vi.stubEnv(name, given) && newClient();
    await expectOwnUrls(under(undefined), under(value), under(undefined));
  });

  it("tells a client that has lost some of the SDK's middleware from one that has it", async () => {
    const without = (name) => () => {
      const client = newClient();
      client.middlewareStack.remove(name);
      return client;
    };
    await expectOwnUrls(newClient, without('retryMiddleware'), without('hostHeaderMiddleware'), newClient);
  });

  it('keeps no verdict on a client that changed during its check', async () => {
    const [Bucket, sdkCalls, client] = [newBucket(), countSdkCalls(), newClient()];
    const { resolveMiddleware } = s3.GetObjectCommand.prototype;
    const original = Object.getPrototypeOf(s3.GetObjectCommand.prototype).resolveMiddleware;
    resolveMiddleware.mockImplementationOnce(function (...args) {
      client.config.forcePathStyle = true;
      return original.apply(this, args);
    });
    expect(await explain(client, command('GetObject', { Bucket }))).toMatchObject({ reason: 'error' });
    expect(await explain(newClient(), command('GetObject', { Bucket }))).toEqual({ path: 'fast' });
    expect(sdkCalls()).toBe(2);
  });

  it('passes no error of one client on to its equal', async () => {
    const get = command('GetObject', { Bucket: newBucket() });
    const pathStyle = vi.fn().mockResolvedValueOnce(false).mockRejectedValue(new Error('Gone'));
    const outcomes = await Promise.all(
      [pathStyle, async () => false].map((forcePathStyle) =>
        outcome(getSignedUrl(newClient({ forcePathStyle }), get)),
      ),
    );
    expect(outcomes).toEqual([{ error: 'Error: Gone' }, { url: await theirs(newClient(), get) }]);
  });
});
