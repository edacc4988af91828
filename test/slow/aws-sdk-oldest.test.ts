import fc from 'fast-check';
import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { odd, usual } from '../aws-sdk/arbitraries.js';
import { loadSdks, outcome, silenceSdk, watchRoutes } from '../aws-sdk/sdks.js';
import { seeded } from '../support/arbitraries.js';
import { date, setClock } from '../support/fixtures.js';

const [{ s3, theirs, getSignedUrl, explain, newClient, command }] = loadSdks(['oldest']);

beforeEach(() => setClock(date));
beforeEach(silenceSdk);

it.each(Object.entries({ usual, odd }))(
  "gives the oldest SDK's URL or error for %s calls",
  async (_, kinds) => {
    const routes = watchRoutes();
    await fc.assert(
      fc.asyncProperty(
        kinds.settings,
        kinds.call,
        kinds.options,
        async (settings, { name, input }, options) => {
          const sign = (presign) =>
            outcome(
              presign(
                newClient(structuredClone(settings)),
                new s3[`${name}Command`](structuredClone(input)),
                structuredClone(options),
              ),
            );
          expect(await sign(getSignedUrl)).toEqual(await sign(theirs));
        },
      ),
      seeded(300),
    );
    expect(routes.map(({ path }) => path)).toContain('fast');
  },
);

it('leaves it a client with no endpoint, where it reads the environment at each call', async () => {
  const client = newClient();
  // As with the @smithy packages of its own time, which a lockfile keeps.
  delete client.config.serviceConfiguredEndpoint;
  expect(await explain(client, command('GetObject'))).toMatchObject({ reason: 'client' });
  await getSignedUrl(client, command('GetObject'));
  vi.stubEnv('AWS_ENDPOINT_URL_S3', 'http://127.0.0.1:9000');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(await getSignedUrl(client, command('GetObject'))).toMatch(/^http:\/\/127.0.0.1:9000\/photos\//);
});
