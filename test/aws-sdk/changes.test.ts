import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { catchWarnings, credentials, date, numberedKeys, parameter, setClock } from '../support/fixtures.js';
import { loadSdks, outcome, watchRoutes } from './sdks.js';

beforeEach(() => setClock(date));

const addQuery = (value) => (next) => (args) => {
  args.request.query.tag = value();
  return next(args);
};

describe.each(loadSdks())(
  'the $version SDK',
  ({ s3, theirs, getSignedUrl, getSignedUrls, newClient, command }) => {
    const get = (Key) => command('GetObject', { Key });

    async function expectSame(client) {
      const url = await getSignedUrl(client, command('PutObject'));
      expect(url).toBe(await theirs(client, command('PutObject')));
      return url;
    }

    it.each([
      ['region', async () => 'us-east-2'],
      ['forcePathStyle', true],
      ['useAccelerateEndpoint', true],
      ['useDualstackEndpoint', async () => true],
      ['credentials', async () => ({ ...credentials, sessionToken: 'token' })],
    ])('follows a new %s', async (name, value) => {
      const [client, routes] = [newClient(), watchRoutes()];
      const before = await expectSame(client);
      client.config[name] = value;
      expect(await expectSame(client)).not.toBe(before);
      expect(routes.map(({ path }) => path)).toEqual(['fast', 'fast']);
    });

    it.each([
      ['region', 'eu-west-1', 'eu-west-2'],
      ['endpoint', 'https://a.example.com', 'https://b.example.com'],
      ['useFipsEndpoint', false, true],
      ['forcePathStyle', false, true],
      ['requestChecksumCalculation', 'WHEN_SUPPORTED', 'WHEN_REQUIRED'],
    ])('follows a provider of %s that changes its answer', async (name, ...answers) => {
      let answer;
      const [client, routes] = [newClient({ [name]: async () => answer }), watchRoutes()];
      for (answer of [...answers, ...answers]) await expectSame(client);
      expect(routes.map(({ path }) => path)).toEqual(Array(4).fill('fast'));
    });

    it('follows a setting that changes between two calls of one tick', async () => {
      const client = newClient();
      const first = getSignedUrl(client, get('a'));
      client.config.forcePathStyle = true;
      expect(await getSignedUrl(client, get('a'))).toBe(await theirs(client, get('a')));
      await first;
    });

    it('follows middleware that moves to a step that runs', async () => {
      const [client, tag] = [newClient(), addQuery(() => 'yes')];
      client.middlewareStack.add(tag, { step: 'deserialize' });
      await expectSame(client);
      client.middlewareStack.remove(tag);
      client.middlewareStack.add(tag, { step: 'build' });
      expect(parameter(await expectSame(client), 'tag')).toBe('yes');
    });

    it('stays fast once the client has sent a request, or has gained a setting', async () => {
      const requestHandler = { handle: () => Promise.reject(new Error('Not sent')) };
      const [client, routes] = [newClient({ requestHandler, maxAttempts: 1 }), watchRoutes()];
      const sign = (Bucket) => getSignedUrl(client, command('GetObject', { Bucket }));
      await sign('at-first');
      await expect(client.send(get('a'))).rejects.toThrow('Not sent');
      await sign('after-sending');
      expect(routes.map(({ path }) => path)).toEqual(['fast', 'fast']);
      client.config.owner = 'billing';
      for (const _ of [1, 2]) await sign('after-a-setting');
      expect(routes.at(-1).path).toBe('fast');
    });

    it('follows a checksum algorithm that is added in place', async () => {
      const client = newClient();
      await expectSame(client);
      client.config.checksumAlgorithms ??= {};
      client.config.checksumAlgorithms.CRC32 = class {
        update() {}
        digest = async () => Uint8Array.of(1, 2, 3, 4);
      };
      await expectSame(client);
    });

    it('follows an endpoint in the environment', async () => {
      vi.stubEnv('AWS_ENDPOINT_URL_S3', 'http://127.0.0.1:9000');
      onTestFinished(() => vi.unstubAllEnvs());
      const [client, routes] = [newClient(), watchRoutes()];
      for (const _ of [1, 2]) expect(await expectSame(client)).toMatch(/^http:\/\/127.0.0.1:9000\/photos\//);
      expect(routes.map(({ path }) => path)).toEqual(['fast', 'fast']);
    });

    it('follows the clock, and like the SDK not its offset', async () => {
      const client = newClient();
      await expectSame(client);
      client.config.systemClockOffset = 600_000;
      vi.setSystemTime(new Date('2026-03-05T00:00:00.999Z'));
      expect(parameter(await expectSame(client), 'X-Amz-Date')).toBe('20260305T000000Z');
    });

    it('follows middleware that comes and goes', async () => {
      const [client, routes] = [newClient(), watchRoutes()];
      await expectSame(client);
      client.middlewareStack.add(
        addQuery(() => 'yes'),
        { step: 'build', name: 'tag' },
      );
      expect(parameter(await expectSame(client), 'tag')).toBe('yes');
      client.middlewareStack.remove('tag');
      await expectSame(client);
      expect(routes.map(({ path }) => path)).toEqual(['fast', 'sdk', 'fast']);
    });

    it('follows credentials that rotate, with no warning', async () => {
      const [routes, warnings] = [watchRoutes(), catchWarnings()];
      let issued = 0;
      const provider = async () => ({
        accessKeyId: `KEY${++issued}`,
        secretAccessKey: `secret${issued}`,
        sessionToken: `token${issued}`,
        expiration: new Date(Date.now() + 600_000),
      });
      const client = newClient({ credentials: provider });
      const tokens = [];
      for (const minutes of [0, 4, 6, 12]) {
        vi.setSystemTime(date.getTime() + minutes * 60_000);
        tokens.push(parameter(await expectSame(client), 'X-Amz-Security-Token'));
      }
      expect(tokens).toEqual(['token1', 'token1', 'token2', 'token3']);
      expect([routes.map(({ path }) => path), warnings()]).toEqual([Array(4).fill('fast'), []]);
    });

    it('follows credentials that are changed in place', async () => {
      const own = { ...credentials };
      const client = newClient({ credentials: own });
      const before = await expectSame(client);
      own.secretAccessKey = 'another';
      expect(await expectSame(client)).not.toBe(before);
    });

    it("passes on a credential provider's error, and recovers", async () => {
      const error = new Error('No session');
      const provider = vi
        .fn()
        .mockRejectedValueOnce(error)
        .mockResolvedValue({ ...credentials });
      const client = newClient({ credentials: provider });
      await expect(getSignedUrl(client, get('a'))).rejects.toBe(error);
      await expectSame(client);
    });

    it.each([
      ['the fast path', {}],
      ['a fallback known at once', { Body: 'hello' }],
      ['a fallback known later', { Key: 'k'.repeat(1025) }],
    ])('takes its arguments before it returns, on %s', async (_, more) => {
      const args = () => [
        newClient(),
        command('PutObject', { Metadata: { a: '1' }, Expires: new Date(date), ...more }),
        { expiresIn: 60, signingDate: new Date(date), unhoistableHeaders: new Set(['x-amz-meta-a']) },
      ];
      const [client, put, options] = args();
      const commands = [put];
      const urls = [getSignedUrl(client, put, options), getSignedUrls(client, commands, options)];
      Object.assign(put.input, { Bucket: 'other', Key: 'other' }).Metadata.a = '2';
      for (const moment of [put.input.Expires, options.signingDate]) moment.setTime(0);
      options.expiresIn = 1;
      options.unhoistableHeaders.clear();
      commands.pop();
      const expected = await theirs(...args());
      expect(await Promise.all(urls)).toEqual([expected, [expected]]);
    });

    it("runs middleware in each caller's own async context", async () => {
      const [client, tenant] = [newClient(), new AsyncLocalStorage()];
      onTestFinished(() => tenant.disable());
      client.middlewareStack.add(
        addQuery(() => tenant.getStore()),
        { step: 'build' },
      );
      const urls = await Promise.all(
        ['a', 'b'].map((name) => tenant.run(name, () => getSignedUrl(client, get('k')))),
      );
      expect(urls.map((url) => parameter(url, 'tag'))).toEqual(['a', 'b']);
    });

    it("signs one tick's calls as one batch", async () => {
      const [client, sizes] = [newClient(), []];
      await getSignedUrl(client, get('first'));
      const record = ({ items }) => sizes.push(items);
      subscribe('signpool:batch', record);
      onTestFinished(() => unsubscribe('signpool:batch', record));
      await Promise.all(numberedKeys(100).map((key) => getSignedUrl(client, get(key))));
      expect(sizes).toEqual([100]);
    });

    it('lets a bad call fail alone, and an array as a whole', async () => {
      const [client, routes, keys] = [newClient(), watchRoutes(), ['a', '', 'b', '\ud800', 'c']];
      const all = (presign) => Promise.all(keys.map((key) => outcome(presign(client, get(key)))));
      const expected = await all(theirs);
      expect(await all(getSignedUrl)).toEqual(expected);
      expect(routes.map(({ path }) => path)).toEqual(['fast', 'sdk', 'fast', 'sdk', 'fast']);
      expect(await outcome(getSignedUrls(client, keys.slice(2).map(get)))).toEqual(expected[3]);
      await expect(getSignedUrls(client, get('a'))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    });

    it('keeps the order of a long array of mixed calls', async () => {
      const client = newClient();
      const make = (Key, at) =>
        at % 1000 === 7
          ? new s3.ListObjectsV2Command({ Bucket: 'photos', Prefix: Key })
          : command('GetObject', { Key, VersionId: at % 3 ? undefined : `v${at}` });
      const keys = numberedKeys(1200);
      const urls = await getSignedUrls(client, keys.map(make));
      expect(urls.map((url) => parameter(url, 'prefix') ?? new URL(url).pathname.slice(1))).toEqual(keys);
      for (let at = 7; at < keys.length; at += 250)
        expect(urls[at]).toBe(await theirs(client, make(keys[at], at)));
    });
  },
);
