import { createHmac } from 'node:crypto';
import { truncateSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  collect,
  hexDigest,
  MIB,
  numberedKeys,
  openPool,
  scratchFolder,
  seededBytes,
  targets,
  warmPool,
} from './support/fixtures.js';

const { write } = scratchFolder();
const bytes = seededBytes(3 * MIB);
const [smallFile, mediumFile] = [write('small', 'abc'), write('medium', bytes)];
/** Zeros that take no disk, and far longer to hash than any test waits. */
const hugeFile = write('huge', '');
truncateSync(hugeFile, 200_000 * MIB);

describe.each([2, 0])('with %d threads, short calls end before', (threads) => {
  const LONG = {
    'whole files': (pool, options) => pool.hashFile(hugeFile, options),
    'thousands of parts': (pool, options) =>
      collect(pool.hashFiles([{ path: hugeFile, partSize: 64 * MIB }], options)),
    // These go through feeds.
    'several digests of a file': (pool, options) =>
      pool.hashFile(hugeFile, { ...options, algorithms: ['md5', 'sha256'] }),
  };

  it.each(Object.keys(LONG))('long hashes of %s, which fill every thread', async (kind) => {
    const pool = await warmPool({ threads });
    const bucket = pool.bucket(targets.s3);
    const controller = new AbortController();
    onTestFinished(() => controller.abort());
    const ended = [];
    const begun = new Set();
    const longCalls = [1, 2, 3, 4, 5].map((call) =>
      LONG[kind](pool, { signal: controller.signal, onProgress: () => begun.add(call) }).catch(({ code }) =>
        ended.push(code),
      ),
    );
    await vi.waitUntil(() => begun.size > 0, { interval: 1, timeout: 30_000 });

    const short = {
      text: () => pool.hash('abc'),
      bytes: () => pool.hash(bytes),
      smallFile: () => pool.hashFile(smallFile),
      mediumFile: () => pool.hashFile(mediumFile),
      body: () => bucket.sign({ key: 'k', method: 'PUT', body: bytes.subarray(0, 300_000) }),
      largerBody: () => bucket.sign({ key: 'k', method: 'PUT', body: bytes }),
      chunks: async () => buffer((await bucket.signChunked({ key: 'k', body: bytes })).body),
      urls: () => bucket.presignMany(numberedKeys(3000)),
    };
    await Promise.all(Object.entries(short).map(([name, call]) => call().then(() => ended.push(name))));
    controller.abort();
    await Promise.all(longCalls);
    expect(ended.slice(0, -5).sort()).toEqual(Object.keys(short).sort());
    expect(ended.slice(-5)).toEqual(new Array(5).fill('ABORTED'));
  });
});

describe('the event loop turns', () => {
  /** Gives the largest share of the calls that ended between two turns. */
  async function largestShare(start) {
    let [all, sinceTurn, most] = [0, 0, 0];
    let turn = setImmediate(function count() {
      sinceTurn = 0;
      turn = setImmediate(count);
    });
    await start(() => {
      all++;
      most = Math.max(most, ++sinceTurn);
    });
    clearImmediate(turn);
    return most / all;
  }

  const [body, keys] = [bytes.subarray(0, 30_000), numberedKeys(200)];

  it.each([
    ['hash', ({ pool }) => pool.hash(body)],
    ['hashParts', ({ pool }) => pool.hashParts(body)],
    ['hmac', ({ pool }) => pool.hmac('sha256', 'key', body)],
    ['sign', ({ bucket }) => bucket.sign({ key: 'k', method: 'PUT', body })],
    ['presignMany', ({ bucket }) => bucket.presignMany(keys)],
  ])('among many small calls of %s at once', async (_, call) => {
    const pool = openPool({ threads: 0 });
    const bucket = pool.bucket(targets.s3);
    const share = await largestShare((onEnd) =>
      Promise.all(Array.from({ length: 600 }, () => call({ pool, bucket }).then(onEnd))),
    );
    expect(share).toBeLessThan(0.5);
  });

  it('during the HMAC of a long message', async () => {
    const message = Buffer.alloc(64 * MIB + 1, 'signpool');
    const onTurn = vi.fn();
    const working = openPool().hmac('sha1', 'key', message);
    setImmediate(() => setImmediate(onTurn));
    const hex = await working;
    expect(onTurn).toHaveBeenCalled();
    expect(hex).toBe(createHmac('sha1', 'key').update(message).digest('hex'));
  });

  it.each(['presign', 'sign'])('in a loop of lone %s calls', async (call) => {
    const bucket = openPool().bucket(targets.s3);
    const share = await largestShare(async (onEnd) => {
      for (let count = 0; count < 5000; count++) onEnd(await bucket[call]({ key: 'k' }));
    });
    expect(share).toBeLessThan(0.5);
  });

  it('while a source gives nothing but empty pages or chunks', async () => {
    const pool = openPool();
    function* untilATurn(nothing) {
      let hasTurned = false;
      setImmediate(() => {
        hasTurned = true;
      });
      for (let count = 0; !hasTurned; count++) yield count < 100_000 ? nothing : 'too late';
    }
    expect(await collect(pool.bucket(targets.s3).presignStream(untilATurn([]), { paged: true }))).toEqual([]);
    expect(await pool.hash(untilATurn(Buffer.alloc(0)))).toMatchObject({ size: 0 });
  });
});

it('threads take the small calls that wait for each other, and not a lone one', async () => {
  const pool = await warmPool();
  const small = bytes.subarray(0, 200_000);
  await pool.hash(small);
  expect(pool.stats().batchesOnThreads).toBe(0);
  const results = await Promise.all(Array.from({ length: 100 }, () => pool.hash(small)));
  expect(new Set(results.map(({ digests }) => digests.sha256))).toEqual(
    new Set([hexDigest('sha256', small)]),
  );
  expect(pool.stats().batchesOnThreads).toBeGreaterThan(50);
});
