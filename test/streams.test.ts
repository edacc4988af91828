import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import {
  collect,
  credentials,
  date,
  numberedKeys,
  openBucket,
  openPool,
  scratchFolder,
  setClock,
  targets,
  urlsOf,
  warmPool,
} from './support/fixtures.js';
import { expectedUrl } from './support/oracles.js';

const file = scratchFolder().write('file', 'abc');

/** An endless source of each kind, which counts what is taken from it and notes when it is closed. */
const SOURCES = {
  generator: function* (state, value) {
    try {
      for (; ; state.taken++) yield value;
    } finally {
      state.closed = true;
    }
  },
  'async generator': async function* (state, value) {
    yield* SOURCES.generator(state, value);
  },
  'Node stream': (state, value) =>
    new Readable({
      objectMode: true,
      read() {
        state.taken++;
        this.push(value);
      },
      destroy(error, done) {
        state.closed = true;
        done(error);
      },
    }),
  'web stream': (state, value) =>
    new ReadableStream({
      pull(controller) {
        state.taken++;
        controller.enqueue(value);
      },
      cancel() {
        state.closed = true;
      },
    }),
};

const CALLS = {
  presignStream: (pool, source, options) => pool.bucket(targets.s3).presignStream(source, options),
  hashFiles: (pool, source, options) => pool.hashFiles(source, options),
};

describe.each(Object.keys(CALLS))('%s', (call) => {
  describe.each(Object.keys(SOURCES))('from a %s', (kind) => {
    const open = (value, options) => {
      const state = { taken: 0, closed: false };
      return { state, stream: CALLS[call](openPool(), SOURCES[kind](state, value), options) };
    };

    it('stops reading when the consumer does, and closes the source on break', async () => {
      const { state, stream } = open(file);
      for await (const _ of stream) {
        await sleep(100);
        expect(state.taken).toBeLessThan(40_000);
        break;
      }
      expect(state.closed).toBe(true);
    });

    it('closes the source at a bad item', async () => {
      const { state, stream } = open('');
      await expect(collect(stream)).rejects.toMatchObject({ index: 0 });
      expect(state.closed).toBe(true);
    });

    it('closes the source on abort', async () => {
      const { state, stream } = open(file, { signal: AbortSignal.timeout(30) });
      await expect(collect(stream)).rejects.toMatchObject({ code: 'ABORTED', name: 'AbortError' });
      expect(state.closed).toBe(true);
    });
  });

  it('holds back no result for a stalled source, and can be ended while it waits', async () => {
    const source = new PassThrough({ objectMode: true });
    const stream = CALLS[call](openPool(), source)[Symbol.asyncIterator]();
    for (const _ of [1, 2]) {
      source.write(file);
      expect((await stream.next()).done).toBe(false);
    }
    const waiting = stream.next();
    await stream.return();
    expect([(await waiting).done, source.destroyed]).toEqual([true, true]);
  });

  it.each([0, 1, 3000])('closes a generator that aborts its own signal after %d items', async (count) => {
    const controller = new AbortController();
    const state = { taken: 0, closed: false };
    function* aborting() {
      try {
        for (; ; state.taken++) {
          if (state.taken === count) controller.abort();
          yield file;
        }
      } finally {
        state.closed = true;
      }
    }
    const stream = CALLS[call](openPool(), aborting(), { signal: controller.signal });
    await expect(collect(stream)).rejects.toMatchObject({ code: 'ABORTED' });
    expect(state).toEqual({ taken: count, closed: true });
  });

  it('can be aborted while a generator hangs', async () => {
    const hanging = async function* () {
      yield await new Promise(() => {});
    };
    await expect(
      collect(CALLS[call](openPool(), hanging(), { signal: AbortSignal.timeout(10) })),
    ).rejects.toMatchObject({ code: 'ABORTED' });
  });

  it("delivers what came before a source's error, then that error", async () => {
    const failure = new Error('cursor lost');
    const failing = function* () {
      yield* new Array(5000).fill(file);
      throw failure;
    };
    for (const source of [
      failing(),
      (async function* () {
        yield* failing();
      })(),
    ]) {
      let count = 0;
      const drain = async () => {
        for await (const result of CALLS[call](openPool(), source)) count += result.items?.length ?? 1;
      };
      await expect(drain()).rejects.toBe(failure);
      expect(count).toBe(5000);
    }
  });

  it.each(['destroy', 'emit'])(
    'takes the error of a stream that fails by %s before the first read',
    async (how) => {
      const failure = new Error('no such table');
      const source = new PassThrough({ objectMode: true });
      const stream = CALLS[call](openPool(), source);
      if (how === 'destroy') source.destroy(failure);
      else source.emit('error', failure);
      await sleep(5);
      await expect(collect(stream)).rejects.toBe(failure);
    },
  );

  it('is a stage of stream.pipeline, which destroys the source when the sink fails', async () => {
    const state = { taken: 0, closed: false };
    const pool = openPool();
    const sink = new Writable({
      objectMode: true,
      write: (_chunk, _encoding, done) => done(new Error('disk full')),
    });
    await expect(
      pipeline(SOURCES['Node stream'](state, file), (rows) => CALLS[call](pool, rows), sink),
    ).rejects.toThrow('disk full');
    await vi.waitFor(() => expect(state.closed).toBe(true));
  });
});

it('keeps the order of a source that comes in bursts', async () => {
  const keys = numberedKeys(30_000);
  async function* bursts() {
    for (const [index, key] of keys.entries()) {
      if (index % 2500 < 3) await sleep(1);
      yield key;
    }
  }
  const bucket = openBucket();
  expect(await urlsOf(bucket.presignStream(bursts(), { date }))).toEqual(
    await bucket.presignMany(keys, { date }),
  );
});

it('reports each bad item to onError with its index, and leaves it out', async () => {
  const bad = [0, 4095, 4096, 9999];
  const keys = numberedKeys(10_000).map((key, index) => (bad.includes(index) ? '' : key));
  const errors = [];
  const bucket = openBucket();
  const batches = await collect(
    bucket.presignStream(keys, { date, onError: (error) => errors.push(error.index) }),
  );
  expect(errors).toEqual(bad);
  expect(batches.flatMap((batch) => batch.items)).toEqual(keys.filter(Boolean));
  expect(batches.flatMap((batch) => batch.urls)).toEqual(
    await bucket.presignMany(keys.filter(Boolean), { date }),
  );
});

it.each([
  ['ASCII', 'x'],
  ['ASCII that is escaped', ' '],
  ['CJK', '腾'],
])('keeps batches of long values in %s under 3 MB', async (_, character) => {
  const query = { a: character.repeat(16_000) };
  const keys = numberedKeys(200);
  const bucket = openBucket();
  for (const stream of [
    bucket.presignStream(keys, { query }),
    bucket.presignStream(keys.map((key) => ({ key, query }))),
    bucket.presignStream(new Array(2000).fill(character.repeat(340))),
  ]) {
    const sizes = (await collect(stream)).map((batch) => batch.bytes.length);
    expect(sizes.length).toBeGreaterThan(1);
    expect(Math.max(...sizes)).toBeLessThan(3e6);
  }
});

it('gives onError the place in the stream of an item that fails when its stale batch is signed again', async () => {
  setClock(date);
  const pool = await warmPool();
  const expiration = new Date(date.getTime() + 100_000);
  const bucket = pool.bucket({ ...targets.s3, credentials: { ...credentials, expiration } });
  const items = numberedKeys(5000).with(2100, '').with(2200, { key: 'late', expiresIn: 99 });
  const errors = [];
  const onError = ({ code, index }) => errors.push([code, index]);
  let count = 0;
  for await (const batch of bucket.presignStream(items, { expiresIn: 10, strictExpiry: true, onError })) {
    count += batch.items.length;
    await vi.waitUntil(() => errors.length > 0);
    vi.setSystemTime(date.getTime() + 5000);
  }
  expect([count, errors]).toEqual([
    4998,
    [
      ['INVALID_KEY', 2100],
      ['CREDENTIALS_EXPIRE_EARLY', 2200],
    ],
  ]);
});

it('gives the URLs of a batch of its own, whether they are read in the loop or after it', async () => {
  const keys = numberedKeys(5000);
  const stream = () => openBucket().presignStream(keys, { date });
  const early = [];
  for await (const { urls } of stream()) early.push(...urls);
  const batches = await collect(stream());
  expect(batches.flatMap(({ urls }) => urls)).toEqual(early);
  expect(`${early.join('\n')}\n`).toBe(batches.map(({ bytes }) => bytes).join(''));
  expect(early.at(-1)).toBe(await expectedUrl(targets.s3, keys.at(-1), { date }));
});

describe('borrow', () => {
  const keys = numberedKeys(40_000);

  it.each([0, 2])('gives the same bytes from a few buffers, with %d threads', async (threads) => {
    const bucket = (await warmPool({ threads })).bucket(targets.s3);
    const owned = await collect(bucket.presignStream(keys, { date }));
    const copies = [];
    for await (const { bytes } of bucket.presignStream(keys, { date, borrow: true })) {
      await sleep(1);
      copies.push(Buffer.from(bytes));
    }
    expect(Buffer.concat(copies).equals(Buffer.concat(owned.map(({ bytes }) => bytes)))).toBe(true);
    expect(owned.at(-1).urls.at(-1)).toBe(await expectedUrl(targets.s3, keys.at(-1), { date }));
  });

  it("refuses a late read, which would give another batch's URLs", async () => {
    const [first] = await collect(openBucket().presignStream(keys, { borrow: true }));
    expect(first.items[0]).toBe(keys[0]);
    for (const field of ['bytes', 'urls'])
      expect(() => first[field]).toThrow(expect.objectContaining({ code: 'BATCH_RETURNED' }));
  });
});

describe('paged', () => {
  it('signs the items of every page, and counts them across pages', async () => {
    const keys = numberedKeys(6000).with(5500, '');
    async function* pages() {
      const page = [];
      for (const [start, end] of [
        [0, 3],
        [3, 3],
        [3, 5000],
        [5000, 6000],
      ]) {
        page.splice(0, page.length, ...keys.slice(start, end));
        yield page;
      }
    }
    const bucket = openBucket();
    const onError = vi.fn();
    expect(await urlsOf(bucket.presignStream(pages(), { date, paged: true, onError }))).toEqual(
      await bucket.presignMany(keys.filter(Boolean), { date }),
    );
    expect(onError).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ index: 5500 }));
  });

  it('takes a small array of pages at the call', async () => {
    const bucket = openBucket();
    const pages = [['a', { key: 'b' }], [], ['c']];
    const stream = bucket.presignStream(pages, { date, paged: true });
    pages[0][0] = pages[0][1].key = 'changed';
    pages[2] = ['replaced'];
    pages.push(['added']);
    expect(await urlsOf(stream)).toEqual(await bucket.presignMany(['a', 'b', 'c'], { date }));
  });

  it("must be asked for, so that a row's cells are never taken for keys", async () => {
    const bucket = openBucket();
    await expect(collect(bucket.presignStream([['7', 'a.jpg']]))).rejects.toMatchObject({
      code: 'INVALID_KEY',
    });
    await expect(collect(bucket.presignStream(['a.jpg'], { paged: true }))).rejects.toMatchObject({
      code: 'INVALID_INPUT',
    });
  });
});
