import fc from 'fast-check';
import { beforeEach, describe, expect, it } from 'vitest';
import { seeded } from '../support/arbitraries.js';
import { setClock } from '../support/fixtures.js';
import { odd, usual } from './arbitraries.js';
import { loadSdks, outcome, silenceSdk, watchRoutes } from './sdks.js';

const RUNS = Number(process.env.SDK_RUNS ?? 50);

beforeEach(() => setClock('2026-03-04T05:06:07.890Z'));
beforeEach(silenceSdk);

describe.each(loadSdks())('the $version SDK', ({ s3, theirs, getSignedUrl, getSignedUrls, newClient }) => {
  // The SDK writes to what it is given, so each side gets a copy.
  const commandOf = ({ name, input }) => new s3[`${name}Command`](structuredClone(input));

  /** Signs the calls in one tick, then one at a time, and as an array. Returns how many gave a URL. */
  async function compare(settings, calls, options) {
    const [reference, client] = [newClient(structuredClone(settings)), newClient(settings)];
    const sign = (presign, by) => (call) => outcome(presign(by, commandOf(call), structuredClone(options)));
    const expected = await Promise.all(calls.map(sign(theirs, reference)));
    expect(await Promise.all(calls.map(sign(getSignedUrl, client)))).toEqual(expected);
    const good = calls.filter((_, at) => expected[at].url);
    const urls = expected.flatMap(({ url }) => url ?? []);
    for (const [at, call] of good.entries())
      expect(await sign(getSignedUrl, client)(call)).toEqual({ url: urls[at] });
    expect(await getSignedUrls(client, [...good, ...good].map(commandOf), options)).toEqual([
      ...urls,
      ...urls,
    ]);
    return good.length;
  }

  const cases = ({ settings, call, options }, check) =>
    fc.assert(
      fc.asyncProperty(settings, fc.array(call, { minLength: 3, maxLength: 6 }), options, check),
      seeded(RUNS),
    );

  it('gives the same URL for usual calls, all on the fast path', async () => {
    const routes = watchRoutes();
    let signed = 0;
    await cases(usual, async (...args) => {
      signed += await compare(...args);
      // The SDK itself refuses some addresses, such as FIPS on the global endpoint.
      expect(routes.splice(0).filter(({ reason }) => reason && reason !== 'error')).toEqual([]);
    });
    expect(signed).toBeGreaterThan(RUNS * 3);
  });

  it('gives the same URL or error for odd ones', async () => {
    const routes = watchRoutes();
    await cases(odd, async (...args) => void (await compare(...args)));
    expect(new Set(routes.map(({ path, reason }) => reason ?? path))).toEqual(
      new Set(['fast', 'field', 'option', 'mismatch', 'refused', 'error']),
    );
  });
});
