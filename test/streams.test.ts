import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import {
  collect,
  date,
  numberedKeys,
  openBucket,
  openPool,
  scratchFolder,
  targets,
  urlsOf,
} from './support/fixtures.js';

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
        await sleep(300);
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

it('cuts batches of long items short', async () => {
  const batches = await collect(
    openBucket().presignStream(numberedKeys(1000), { query: { a: 'x'.repeat(16_000) } }),
  );
  expect(batches.flatMap((batch) => batch.items)).toHaveLength(1000);
  expect(Math.max(...batches.map((batch) => batch.bytes.length))).toBeLessThan(3 * 2 ** 20);
});
