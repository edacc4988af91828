import { appendFileSync, existsSync, readdirSync, readlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { run } from '../support/command.js';
import { expectedParts } from '../support/digests.js';
import {
  collect,
  date,
  hexDigest,
  MIB,
  numberedKeys,
  openPool,
  scratchFolder,
  seededBytes,
  targets,
} from '../support/fixtures.js';

const { write } = scratchFolder();

/** Zeros that take no disk, and far longer to hash than any test waits. */
function hugeFile(name) {
  const path = write(name, '');
  truncateSync(path, 200_000 * MIB);
  return path;
}

function watchWorkers(onStart = () => {}) {
  const alive = new Set();
  const listener = (worker) => {
    alive.add(worker);
    worker.once('exit', () => alive.delete(worker));
    onStart(worker);
  };
  process.on('worker', listener);
  onTestFinished(() => process.off('worker', listener));
  return alive;
}

function handlesOn(path) {
  const target = (name) => (existsSync(`/proc/self/fd/${name}`) ? readlinkSync(`/proc/self/fd/${name}`) : '');
  return existsSync('/proc/self/fd')
    ? readdirSync('/proc/self/fd').filter((name) => target(name) === path)
    : [];
}

describe('a worker that dies', () => {
  it('has its batches signed again, with nothing lost, doubled or out of order', async () => {
    const workers = watchWorkers();
    const keys = numberedKeys(200_000);
    const pool = openPool();
    const urls = [];
    let kills = 0;
    await pool.warmUp();
    for await (const batch of pool.bucket(targets.s3).presignStream(keys, { date })) {
      urls.push(...batch.urls);
      if (urls.length <= (kills + 1) * 50_000) continue;
      await pool.warmUp();
      await [...workers].at(-1).terminate();
      kills++;
    }
    expect(kills).toBe(3);
    expect(urls).toEqual(await openPool({ threads: 0 }).bucket(targets.s3).presignMany(keys, { date }));
    await pool.close();
    await vi.waitFor(() => expect(workers.size).toBe(0));
  });

  it('has its hash done again, from a file or from memory, and leaves no handle open', async () => {
    const workers = watchWorkers();
    const bytes = Buffer.alloc(100 * MIB, 'signpool!');
    const path = write('redone', bytes);
    for (const hash of [
      (pool, options) => pool.hashFile(path, options),
      (pool, options) => pool.hash(bytes, options),
    ]) {
      const progress = [];
      const onProgress = (done) => {
        if (progress.push(done) === 1) for (const worker of workers) worker.terminate();
      };
      const pool = openPool({ engine: 'hash-wasm' });
      await pool.warmUp();
      expect((await hash(pool, { onProgress })).digests.sha256).toBe(hexDigest('sha256', bytes));
      expect(progress[0]).toBeLessThan(bytes.length);
      expect(progress).toEqual(progress.toSorted((a, b) => a - b));
      expect(progress.at(-1)).toBe(bytes.length);
    }
    expect(handlesOn(path)).toEqual([]);
  });

  it.runIf(existsSync('/proc/self/fd'))(
    'again and again fails the work with a code, and the pool recovers',
    async () => {
      const workers = watchWorkers();
      const pool = openPool({ threads: 1 });
      const path = hugeFile('deadly');
      const failure = pool.hashFile(path).catch((error) => error);
      for (const _ of [1, 2, 3, 4]) {
        await vi.waitFor(() => expect(handlesOn(path)).toHaveLength(1), { timeout: 20_000, interval: 10 });
        await Promise.all([...workers].map((worker) => worker.terminate()));
      }
      expect(await failure).toMatchObject({ code: 'WORKER_FAILED' });
      await pool.warmUp();
      expect(await pool.bucket(targets.s3).presignMany(numberedKeys(20_000))).toHaveLength(20_000);
      expect(pool.stats().batchesOnThreads).toBeGreaterThan(0);
      await pool.close();
      await vi.waitFor(() => expect(workers.size).toBe(0));
    },
  );
});

describe.each([2, 0])('with %d threads', (threads) => {
  const HASHES = {
    hashFile: (pool, path, options) => pool.hashFile(path, options),
    hashParts: (pool, path, options) => pool.hashParts(path, options),
    hashFiles: (pool, path, options) => collect(pool.hashFiles([path, path, path], options)),
  };

  it.each(Object.keys(HASHES))(
    'abort ends %s, closes the file, and leaves the same threads usable',
    async (call) => {
      const started = vi.fn();
      watchWorkers(started);
      const path = hugeFile(`aborted-${call}`);
      const pool = openPool({ threads });
      const controller = new AbortController();
      const hashing = HASHES[call](pool, path, {
        signal: controller.signal,
        onProgress: () => controller.abort('enough'),
      });
      await expect(hashing).rejects.toMatchObject({ code: 'ABORTED', cause: 'enough' });
      expect([pool.stats().running, handlesOn(path)]).toEqual([0, []]);
      const bytes = seededBytes(MIB);
      expect((await pool.hash(bytes)).digests.sha256).toBe(hexDigest('sha256', bytes));
      expect(started).toHaveBeenCalledTimes(threads);
    },
  );

  it('a presign batch does not wait for long hashes on every thread', async () => {
    const path = hugeFile('long');
    const pool = openPool({ threads });
    const controller = new AbortController();
    const hashes = Promise.allSettled(
      [1, 2, 3].map(() => pool.hashFile(path, { signal: controller.signal })),
    );
    await sleep(200);
    expect(await pool.bucket(targets.s3).presignMany(numberedKeys(20_000))).toHaveLength(20_000);
    controller.abort();
    expect((await hashes).map(({ reason }) => reason.code)).toEqual(['ABORTED', 'ABORTED', 'ABORTED']);
  });

  it.each([
    ['grows', (path) => appendFileSync(path, 'more')],
    ['shrinks', (path) => truncateSync(path, MIB)],
    ['is rewritten in place', (path) => writeFileSync(path, 'x', { flag: 'r+' })],
  ])('a file that %s while it is read gives no digest', async (_, change) => {
    for (const hash of Object.values(HASHES)) {
      const path = write('changing', '');
      truncateSync(path, 64 * MIB);
      const onProgress = vi.fn().mockImplementationOnce(() => change(path));
      await expect(
        hash(openPool({ threads, engine: 'hash-wasm' }), path, { onProgress }),
      ).rejects.toMatchObject({ code: 'FILE_CHANGED', path });
    }
  });
});

it('thousands of hashFile calls at once stay within a small limit on open files', async () => {
  const script = `
    import { SigningPool } from 'signpool';
    const pool = new SigningPool();
    const paths = ${JSON.stringify([write('one', 'x'), write('none', '')])};
    const results = await Promise.all(Array.from({ length: 4000 }, (_, index) => pool.hashFile(paths[index % 2])));
    console.log(results.reduce((sum, { size }) => sum + size, 0));`;
  const limited = ['-c', 'ulimit -n 128; exec "$0" --input-type=module', process.execPath];
  expect(await run('sh', limited, { input: script })).toMatchObject({ stderr: '', stdout: '2000\n' });
});

it.each([0, 2])('hashes 20 files of 10,000 parts each, with %d threads', async (threads) => {
  const bytes = seededBytes(20_000);
  const files = new Array(20).fill({ path: write('many-parts', bytes), partSize: 2 });
  const pool = openPool({ threads });
  await pool.warmUp();
  const results = await collect(pool.hashFiles(files, { algorithms: ['md5'] }));
  const { etag } = expectedParts(bytes, 2, ['md5']);
  expect(results.map((result) => result.etag)).toEqual(new Array(20).fill(etag));
});

it('an error from onProgress fails the job, not the process', async () => {
  const failure = new Error('broken bar');
  const onProgress = () => {
    throw failure;
  };
  const pool = openPool();
  await expect(pool.hashFile(hugeFile('reported'), { onProgress })).rejects.toBe(failure);
  await expect(pool.bucket(targets.s3).presignMany(numberedKeys(20_000), { onProgress })).rejects.toBe(
    failure,
  );
});

it('abort ends presignMany, before it starts or on its way', async () => {
  const bucket = openPool().bucket(targets.s3);
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort() };
  await expect(bucket.presignMany(numberedKeys(100_000), options)).rejects.toMatchObject({ code: 'ABORTED' });
  await expect(bucket.presign('k', options)).rejects.toMatchObject({ code: 'ABORTED' });
});
