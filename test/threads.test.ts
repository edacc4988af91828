import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { ROOT, run } from './support/command.js';
import {
  date,
  hexDigest,
  MIB,
  numberedKeys,
  openPool,
  scratchFolder,
  targets,
  warmPool,
} from './support/fixtures.js';
import { expectedUrl } from './support/oracles.js';

const { folder, write } = scratchFolder();

async function drain(stream) {
  for await (const _ of stream);
}

describe('threads start', () => {
  it('not for a job that would end before they repay it, and never with threads: 0', async () => {
    const [pool, threadless] = [openPool(), await warmPool({ threads: 0 })];
    for (const one of [pool, threadless]) {
      await one.bucket(targets.s3).presignMany(numberedKeys(30_000));
      expect(one.stats()).toMatchObject({ threads: 0, signed: 30_000, batchesOnThreads: 0 });
    }
  });

  it('at once, but for one, for a long array, whose first batch the calling thread signs meanwhile', async () => {
    const pool = openPool();
    for await (const _ of pool.bucket(targets.s3).presignStream(new Array(2e6).fill('k'))) break;
    expect(pool.stats()).toMatchObject({ threads: 1, batches: 1, batchesOnThreads: 0 });
  });

  it('once a source of unknown length, or many short jobs, have shown the need', async () => {
    const [streaming, serving] = [openPool(), openPool()];
    const key = 'k'.repeat(40);
    function* endless() {
      for (;;) yield key;
    }
    for await (const _ of streaming.bucket(targets.s3).presignStream(endless(), { borrow: true }))
      if (streaming.stats().batchesOnThreads > 0) break;
    const [bucket, keys] = [serving.bucket(targets.s3), new Array(5000).fill(key)];
    while (serving.stats().batchesOnThreads === 0) await drain(bucket.presignStream(keys, { borrow: true }));
    for (const pool of [streaming, serving]) expect(pool.stats().signed).toBeGreaterThan(100_000);
  });

  it('on warmUp, and then take every batch that is large enough', async () => {
    const pool = await warmPool();
    await pool.bucket(targets.s3).presignMany(numberedKeys(500));
    await pool.bucket(targets.s3).presignMany(numberedKeys(4096));
    expect(pool.stats()).toMatchObject({
      threads: 2,
      batches: 3,
      batchesOnThreads: 2,
      running: 0,
      queued: 0,
    });
  });

  it('and are ended by close without a warning, even while they start', async () => {
    const script = `import { SigningPool } from 'signpool';
      const pool = new SigningPool({ threads: 2 });
      await Promise.all([pool.warmUp(), new Promise((resolve) => setTimeout(resolve, 20)).then(() => pool.close())]);
      console.log(pool.stats().threads);`;
    const result = await run(process.execPath, ['--input-type=module'], { input: script });
    expect(result).toMatchObject({ code: 0, stdout: '0\n', stderr: '' });
  });
});

describe('a job that began on the calling thread', () => {
  /** Leaves a pool of two with one worker that is ready. */
  async function startedBySigning() {
    const pool = openPool();
    for await (const _ of pool.bucket(targets.s3).presignStream(new Array(2e6).fill('k'))) break;
    await vi.waitUntil(
      async () => {
        await pool.bucket(targets.s3).presignMany(numberedKeys(2048));
        return pool.stats().batchesOnThreads > 0;
      },
      { timeout: 30_000, interval: 20 },
    );
    return pool;
  }

  async function sharesOf(pool, work) {
    const before = pool.stats();
    await work();
    const { batches, batchesOnThreads, threads } = pool.stats();
    const onWorkers = batchesOnThreads - before.batchesOnThreads;
    return { threads, onWorkers, here: batches - before.batches - onWorkers };
  }

  it('keeps it as a signer, in order and with turns of the event loop, until warmUp', async () => {
    const pool = await startedBySigning();
    const keys = numberedKeys(40 * 2048);
    const expected = await openPool({ threads: 0 }).bucket(targets.s3).presignMany(keys, { date });
    const sign = async () => {
      const urls = await pool.bucket(targets.s3).presignMany(keys, { date });
      expect(urls.findIndex((url, at) => url !== expected[at])).toBe(-1);
      expect(urls.at(-1)).toBe(await expectedUrl(targets.s3, keys.at(-1), { date }));
    };
    const shared = await sharesOf(pool, sign);
    expect(shared.threads).toBe(1);
    // A worker's answer is heard only in a turn, and it holds three batches at most.
    expect(shared.onWorkers).toBeGreaterThan(3);
    expect(shared.here).toBeGreaterThan(0);
    await pool.warmUp();
    expect(await sharesOf(pool, sign)).toEqual({ threads: 2, onWorkers: 40, here: 0 });
  });

  it('leaves a hash all the workers', async () => {
    const pool = await startedBySigning();
    const bytes = Buffer.alloc(MIB, 'signpool');
    const hash = async () => expect((await pool.hash(bytes)).digests.sha256).toBe(hexDigest('sha256', bytes));
    expect(await sharesOf(pool, hash)).toEqual({ threads: 2, onWorkers: 1, here: 0 });
  });

  it.each([
    [1, 1],
    [3, 2],
  ])('with threads: %d starts %d, and all on warmUp even while those start', async (threads, started) => {
    const pool = openPool({ threads });
    for await (const _ of pool.bucket(targets.s3).presignStream(new Array(2e6).fill('k'))) break;
    expect(pool.stats().threads).toBe(started);
    await pool.warmUp();
    const sign = () => pool.bucket(targets.s3).presignMany(numberedKeys(8 * 2048));
    expect(await sharesOf(pool, sign)).toEqual({ threads, onWorkers: 8, here: 0 });
  });
});

describe('5,000 keys are signed', () => {
  const program = (entry, prelude = '') => `
    const { SigningPool } = require(${JSON.stringify(entry)});
    const pool = new SigningPool({ threads: 2 });
    const bucket = pool.bucket(${JSON.stringify(targets.s3)});
    const keys = Array.from({ length: 5000 }, (_, index) => 'folder/' + index + '.jpg');
    (async () => {
      ${prelude};
      const urls = await bucket.presignMany(keys, { date: new Date(${date.getTime()}) });
      console.log(urls[4999], pool.stats().engines.signing, pool.stats().batchesOnThreads);
    })();`;
  const MAIN = join(ROOT, 'dist/index.cjs');
  const WARM_UP = 'await pool.warmUp(); await pool.warmUp()';

  async function expectSigned({ code, stdout, stderr }, engine, warnings) {
    expect(stdout, stderr).toBe(
      `${await expectedUrl(targets.s3, 'folder/4999.jpg', { date })} ${engine} 0\n`,
    );
    expect([code, stderr.match(/\[\w+\] SignpoolWarning/g) ?? []]).toEqual([
      0,
      warnings.map((warning) => `[${warning}] SignpoolWarning`),
    ]);
  }

  const limited = (limit, prelude) =>
    run('sh', ['-c', `ulimit ${limit}; exec "$0"`, process.execPath], { input: program(MAIN, prelude) });

  it('with one warning when a preloaded file stops workers from starting', async () => {
    write('relative.cjs', '');
    const input = program(MAIN, `process.chdir('/'); ${WARM_UP}`);
    const result = await run(process.execPath, ['-r', './relative.cjs'], { cwd: folder, input });
    await expectSigned(result, 'simd', ['WORKERS_UNAVAILABLE']);
  });

  it("with one warning when the worker file is another version's", async () => {
    cpSync(join(ROOT, 'dist'), join(folder, 'mixed'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'mixed/node_modules'));
    write('mixed/signpool-worker.cjs', 'module.exports = () => 0;');
    const result = await run(process.execPath, [], {
      input: program(join(folder, 'mixed/index.cjs'), WARM_UP),
    });
    await expectSigned(result, 'simd', ['WORKERS_UNAVAILABLE']);
  });

  it('with no file descriptor free', async () => {
    const useUp = `process.stdout; process.stderr; try { for (;;) require('fs').openSync('/dev/null'); } catch {}`;
    await expectSigned(await limited('-n 64', `${useUp}; ${WARM_UP}`), 'simd', ['WORKERS_UNAVAILABLE']);
  });

  it.runIf(process.platform === 'linux')('in too little address space for WebAssembly', async () => {
    const probe = 'new WebAssembly.Memory({ initial: 1 })';
    // Newer runtimes do without their guard pages under such a limit.
    const { code } = await run('sh', ['-c', `ulimit -v ${4 * 2 ** 20}; exec "$0"`, process.execPath], {
      input: probe,
    });
    await expectSigned(await limited(`-v ${4 * 2 ** 20}`), code === 0 ? 'simd' : 'native', []);
  });
});
