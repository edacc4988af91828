import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { hexDigest } from '../support/fixtures.js';
import { ENCODINGS, oddStore } from './odd-store.js';
import { checkRandomListings } from './random-listings.js';

const hashes = (count) => Array.from({ length: count }, (_, at) => hexDigest('md5', String(at)));

/** Until no request has been sent for a while. */
async function settle(stats) {
  for (let [quiet, seen] = [0, 0]; quiet < 30; seen = stats.requests) {
    await nextTurn();
    quiet = seen === stats.requests && stats.underWay === 0 ? quiet + 1 : 0;
  }
}

describe('ranges side by side', () => {
  it('give what page after page gives, for random keys, page sizes, delays, faults and odd stores', async () => {
    expect(await checkRandomListings(20, 24)).toBeGreaterThan(8);
  });

  it('are the default, and cost less than a request more for each page', async () => {
    const { keys, list, stats } = oddStore(hashes(1000), { roll: () => ({ turns: 10 }) });
    expect(await list()).toEqual(keys);
    expect(stats.mostAtOnce).toBeGreaterThan(8);
    expect(stats.requests).toBeLessThan(200);
  });

  it.each([
    ['one page', 10, {}, 1],
    ['short pages', 27, { roll: () => ({ shortBy: 1 }) }, 3],
    ['keys in no order', 50, { order: 'none', start: 'filtered' }, 5],
  ])('are not cut for %s', async (_, count, settings, requests) => {
    const { keys, list, stats } = oddStore(hashes(count), settings);
    expect(await list()).toEqual(keys);
    expect(stats).toMatchObject({ requests, mostAtOnce: 1 });
  });

  it('wait for the reader, and stop with it', async () => {
    const { stream, stats } = oddStore(hashes(1000));
    const objects = stream({ concurrency: 3 })[Symbol.asyncIterator]();
    await objects.next();
    await settle(stats);
    expect(stats.requests).toBeLessThan(40);
    for (let count = 0; count < 300; count++) await objects.next();
    await objects.return();
    const { requests } = stats;
    await settle(stats);
    expect(stats.requests).toBe(requests);
  });

  it('become fewer when the store throttles them, at no cost in retries', async () => {
    const { keys, list, stats } = oddStore(hashes(600), { capacity: 2, roll: () => ({ turns: 5 }) });
    expect(await list({ retries: 0 })).toEqual(keys);
    expect(stats.throttled).toBeGreaterThan(0);
    expect(stats.throttled).toBeLessThan(stats.requests / 2);
  });

  it('give the keys before a fault, and then the fault', async () => {
    const { keys, stream } = oddStore(hashes(600), { roll: (number) => ({ fault: number > 30 && 500 }) });
    const given = [];
    const reading = async () => {
      for await (const { key } of stream({ retries: 0 })) given.push(key);
    };
    await expect(reading()).rejects.toMatchObject({ code: 'REQUEST_FAILED' });
    expect(given).toEqual(keys.slice(0, Math.max(10, given.length)));
  });

  it('give up on a store that falls silent without each waiting out its retries in turn', async () => {
    const { fetch, list } = oddStore(hashes(2000), { roll: () => ({ turns: 0 }) });
    let sent = 0;
    const silent = (url) => (++sent <= 40 ? fetch(url) : new Promise(() => {}));
    await expect(list({ fetch: silent, timeout: 0.03 })).rejects.toThrow('no whole reply');
    // Thirty requests would take seven attempts each.
    expect(sent - 40).toBeLessThan(100);
  });

  it('are seldom cut again where the store fails at them', async () => {
    const { keys, fetch, list } = oddStore(hashes(600));
    let failed = 0;
    const failing = async (url) =>
      url.includes('start-after') ? new Response(`${++failed}`, { status: 500 }) : fetch(url);
    expect(await list({ fetch: failing, retries: 0 })).toEqual(keys);
    expect(failed).toBeLessThan(15);
  });

  it('go back to page after page if the store shows an order of its own only late', async () => {
    const late = ['z/1', 'z-1', 'z/2'];
    const { keys, list } = oddStore([...hashes(400), ...late], { order: 'folders' });
    expect(keys.slice(-3)).toEqual(['z/1', 'z/2', 'z-1']);
    expect(await list()).toEqual(keys);
  });

  it('lose no key in silence where the store starts by one order and lists in another', async () => {
    const inFolder = (name) => hashes(300).map((hash) => `${name}/${hash}`);
    const odd = oddStore(
      [...inFolder('a'), 'a-1', ...inFolder('b'), ...inFolder('c'), 'c-1', 'c0', 'c/z-', 'c/z/'],
      {
        order: 'folders',
        start: 'filtered',
      },
    );
    const result = await odd.list({ concurrency: 2 }).catch(({ message }) => message);
    expect(result).toMatch(/other keys in ranges.*concurrency to 1/);
    expect(await odd.list({ concurrency: 1 })).toEqual(odd.keys);
  });
});

describe('a store that is not quite S3', () => {
  it.each([1, 501])('is listed whole with version 1 alone: %i', async (version) => {
    const { keys, list } = oddStore(hashes(25), { version });
    expect(await list({ concurrency: 1 })).toEqual(keys);
  });

  it.each(Object.keys(ENCODINGS))('has its keys read exactly: encoding %s', async (encoding) => {
    for (const given of [
      ['a b'],
      ['a+b'],
      ['a%20b'],
      ['5%'],
      ['5%25'],
      ['é', 'é+'],
      ['100%', 'a+b'],
      ['a b', 'a+b', 'a%2Bb'],
    ]) {
      const { keys, list } = oddStore(given, { encoding });
      expect(await list()).toEqual(keys);
    }
  });

  it('is asked about its encoding once, and only for a key with two readings', async () => {
    const { list, stats } = oddStore(hashes(30).map((hash) => `a ${hash}`));
    await list({ concurrency: 1 });
    expect(stats.requests).toBe(3 + 1);
  });

  it('gets an error where its encoding cannot be told', async () => {
    const { list } = oddStore(['a b'], {
      encoding: 'silent',
      roll: (number) => ({ fault: number > 1 && 403 }),
    });
    await expect(list()).rejects.toMatchObject({
      code: 'INVALID_RESPONSE',
      message: expect.stringContaining('cannot be told'),
    });
  });

  it('may give a token on its last page', async () => {
    for (const version of [1, 2]) {
      const { keys, list } = oddStore(hashes(15), { hasLastToken: true, version });
      expect(await list()).toEqual(keys);
    }
  });
});
