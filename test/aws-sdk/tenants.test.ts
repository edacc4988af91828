import { AsyncLocalStorage } from 'node:async_hooks';
import fc from 'fast-check';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { seeded } from '../support/arbitraries.js';
import { date, setClock } from '../support/fixtures.js';
import { loadSdks, outcome, watchRoutes } from './sdks.js';

const storage = new AsyncLocalStorage();

beforeEach(() => setClock(date));
afterAll(() => storage.disable());

function tenant() {
  if (storage.getStore() === 'banned') throw new Error('This tenant is banned.');
  return storage.getStore();
}

/** The SDK keeps the first answer of a function for credentials, unless it has this mark. */
const memoized = (provider) => Object.assign(provider, { memoized: true });

const SETTINGS = {
  region: async () => `eu-${tenant()}-1`,
  endpoint: () => `https://${tenant()}.example.com`,
  credentials: memoized(async () => ({
    accessKeyId: `KEY${tenant()}`,
    secretAccessKey: `secret ${tenant()}`,
  })),
  forcePathStyle: async () => tenant() === 'a',
  useFipsEndpoint: async () => tenant() === 'b',
  useDualstackEndpoint: async () => tenant() === 'b',
  requestChecksumCalculation: async () => (tenant() === 'a' ? 'WHEN_REQUIRED' : 'WHEN_SUPPORTED'),
};

describe.each(loadSdks())(
  'the $version SDK',
  ({ theirs, getSignedUrl, getSignedUrls, newClient, command }) => {
    /** Each of the tenants makes a call, all in one tick. */
    const callAs = (names, presign, client) =>
      Promise.all(
        names.map((name) => storage.run(name, () => outcome(presign(client, command('PutObject'))))),
      );
    const asArray = async (client, put) => (await getSignedUrls(client, [put, put]))[1];

    it.each(Object.keys(SETTINGS))('gives each tenant its own %s, on the fast path', async (name) => {
      const settings = { [name]: SETTINGS[name] };
      const [client, names, routes] = [newClient(settings), ['a', 'b', 'a', 'c', 'b'], watchRoutes()];
      const expected = await callAs(names, theirs, newClient(settings));
      for (const presign of [getSignedUrl, getSignedUrl, asArray])
        expect(await callAs(names, presign, client)).toEqual(expected);
      expect(new Set(routes.map(({ path }) => path))).toEqual(new Set(['fast']));
    });

    it.each([[['a', 'banned']], [['banned', 'a']]])('refuses only the banned one of %j', async (names) => {
      for (const name of ['region', 'endpoint']) {
        const outcomes = await callAs(names, getSignedUrl, newClient({ [name]: SETTINGS[name] }));
        expect(outcomes[names.indexOf('banned')]).toEqual({ error: 'Error: This tenant is banned.' });
        expect(new URL(outcomes[names.indexOf('a')].url).host).toMatch(/\ba\b/);
      }
    });

    it('gives any mix of tenants what the SDK gives each', async () => {
      const names = fc.array(fc.constantFrom('a', 'b', 'c', 'banned'), { minLength: 2, maxLength: 5 });
      await fc.assert(
        fc.asyncProperty(
          fc.subarray(Object.entries(SETTINGS), { minLength: 1, maxLength: 3 }),
          names,
          async (entries, names) => {
            const [client, reference] = [0, 1].map(() => newClient(Object.fromEntries(entries)));
            // An SDK that keeps the first credentials in spite of the mark must keep the same ones for both.
            for (const each of [client, reference]) await storage.run('c', each.config.credentials);
            expect(await callAs(names, getSignedUrl, client)).toEqual(await callAs(names, theirs, reference));
          },
        ),
        seeded(Number(process.env.SDK_RUNS ?? 20)),
      );
    });

    it('tells tenants apart whose endpoints show only through getters', async () => {
      class Endpoint {
        #name = tenant();
        protocol = 'https:';
        path = '/';
        get hostname() {
          return `${this.#name}.example.com`;
        }
      }
      const outcomes = await callAs(['a', 'b'], getSignedUrl, newClient({ endpoint: () => new Endpoint() }));
      expect(outcomes.map(({ url }) => new URL(url).host)).toEqual([
        'photos.a.example.com',
        'photos.b.example.com',
      ]);
    });

    it('gives each of the tenants of a large batch its own host and keys', async () => {
      const settings = { endpoint: SETTINGS.endpoint, credentials: SETTINGS.credentials };
      const expected = await callAs(['a', 'b', 'c'], theirs, newClient(settings));
      const client = newClient(settings);
      // An SDK that keeps the first credentials must keep the same ones for both.
      await storage.run('a', client.config.credentials);
      const turns = Array.from({ length: 1500 }, (_, at) => at % 3);
      const names = turns.map((turn) => 'abc'[turn]);
      expect(await callAs(names, getSignedUrl, client)).toEqual(turns.map((turn) => expected[turn]));
    });

    const clientOf = (name) =>
      newClient({
        endpoint: `https://${name}.example.com`,
        credentials: { accessKeyId: `KEY${name}`, secretAccessKey: name },
      });
    const standIn = (find) => new Proxy({}, { get: (_, name) => find()[name] });

    it.each([
      ['a proxy, as request-scoped providers are', (own) => standIn(own)],
      [
        'a getter for the keys',
        (own) => {
          const client = newClient();
          Object.defineProperty(client.config, 'credentials', { get: () => own().config.credentials });
          return client;
        },
      ],
    ])("gives each tenant its own client's URL through %s", async (_, share) => {
      const [clients, names] = [{ a: clientOf('a'), b: clientOf('b') }, ['a', 'b', 'a']];
      const client = share(() => clients[tenant()]);
      const expected = await callAs(names, theirs, client);
      expect(expected[0]).not.toEqual(expected[1]);
      for (const presign of [getSignedUrl, getSignedUrl, asArray])
        expect(await callAs(names, presign, client)).toEqual(expected);
    });

    it('follows an endpoint that is changed in place', async () => {
      const endpoint = { protocol: 'https:', hostname: '', path: '/' };
      const client = newClient({ endpoint });
      for (endpoint.hostname of ['a.example.com', 'b.example.com'])
        expect(new URL(await getSignedUrl(client, command('GetObject'))).host).toBe(
          `photos.${endpoint.hostname}`,
        );
    });

    it("does not make a tenant wait for another's function", async () => {
      const client = newClient({
        region: () => (tenant() === 'stuck' ? new Promise(() => {}) : 'eu-west-1'),
      });
      void callAs(['stuck'], getSignedUrl, client);
      expect(await callAs(['a'], getSignedUrl, client)).toEqual(await callAs(['a'], theirs, client));
    });
  },
);
