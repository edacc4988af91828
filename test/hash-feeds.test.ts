import { existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { splitPlan } from '../src/hashing/costs.js';
import { sdkCrc } from './support/crc.js';
import { digestsOf, expectedParts } from './support/digests.js';
import { MIB, openPool, scratchFolder, seededBytes } from './support/fixtures.js';

const { write } = scratchFolder();
const bytes = Buffer.alloc(20 * MIB + 77, seededBytes(99_991));
const path = write('file', bytes);
const algorithms = ['sha256', 'crc32c', 'md5'];
const crc32c = await sdkCrc('crc32c', bytes);
const expected = { size: bytes.length, digests: { ...digestsOf(['sha256', 'md5'], bytes), crc32c } };

async function warmPool(options = {}) {
  const pool = openPool(options);
  await pool.warmUp();
  return pool;
}

function sparseFile(name, size) {
  const sparse = write(name, '');
  truncateSync(sparse, size);
  return sparse;
}

it('the slowest algorithm gets a thread to itself, and no thread is taken in vain', () => {
  const split = (names, threads) =>
    splitPlan(
      names.map((algorithm) => ({ algorithm })),
      threads,
    ).map((share) => share.map(({ algorithm }) => algorithm).join());
  expect(split(algorithms, 1)).toEqual(['md5,sha256,crc32c']);
  expect(split(algorithms, 8)).toEqual(['md5', 'sha256,crc32c']);
  expect(split(['sha1', 'sha256', 'crc32', 'crc64nvme'], 3)).toEqual(['sha256', 'sha1', 'crc64nvme,crc32']);
});

describe('several digests of one file', () => {
  const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync('/proc/self/io', 'utf8'))[1]);

  it('run on two threads, with one read and one count of progress', async () => {
    const pool = await warmPool();
    const onProgress = vi.fn();
    const before = existsSync('/proc/self/io') ? bytesRead() : undefined;
    const result = await pool.hashFile(path, { algorithms, onProgress });
    if (before) expect(bytesRead() - before).toBeLessThan(1.2 * bytes.length);
    expect(result).toEqual(expected);
    expect(Object.keys(result.digests)).toEqual(algorithms);
    expect(onProgress).toHaveBeenLastCalledWith(bytes.length, bytes.length);
    expect(pool.stats()).toMatchObject({ batchesOnThreads: 2, bytesHashed: bytes.length });
  });

  it('are right when many calls share the threads', async () => {
    const pool = await warmPool({ threads: 3 });
    const calls = [0, 1, 2].flatMap(() => [
      pool.hashFile(path, { algorithms }),
      pool.hash(bytes, { algorithms }),
    ]);
    expect(await Promise.all(calls)).toEqual(new Array(6).fill(expected));
  });

  it('are done again if a thread dies', async () => {
    const workers = [];
    const listener = (worker) => workers.push(worker);
    process.on('worker', listener);
    onTestFinished(() => process.off('worker', listener));
    const pool = await warmPool();
    const zeros = Buffer.alloc(96 * MIB);
    const onProgress = vi.fn().mockImplementationOnce(() => workers[1].terminate());
    const both = ['md5', 'sha1'];
    const { digests } = await pool.hashFile(sparseFile('zeros', zeros.length), {
      algorithms: both,
      onProgress,
    });
    expect(digests).toEqual(digestsOf(both, zeros));
    expect(workers.length).toBeGreaterThan(2);
  });

  it('end on abort, and on a change of the file', async () => {
    const pool = await warmPool();
    const sparse = sparseFile('long', 100_000 * MIB);
    const controller = new AbortController();
    const aborting = { algorithms, signal: controller.signal, onProgress: () => controller.abort() };
    await expect(pool.hashFile(sparse, aborting)).rejects.toMatchObject({ code: 'ABORTED' });
    const changes = [() => truncateSync(sparse, 96 * MIB), () => writeFileSync(sparse, 'x', { flag: 'r+' })];
    for (const change of changes) {
      const onProgress = vi.fn().mockImplementationOnce(change);
      await expect(pool.hashFile(sparse, { algorithms, onProgress })).rejects.toMatchObject({
        code: 'FILE_CHANGED',
        path: sparse,
      });
    }
    expect(pool.stats().running).toBe(0);
  });
});

it.each(['native', 'simd'])('the parts of a buffer go to %s on all threads, in any sizes', async (engine) => {
  const pool = await warmPool({ engine });
  const partSizes = [3 * MIB + 1, 2 * MIB, 5, 4 * MIB, 3 * MIB, 3 * MIB + 63, 5 * MIB + 8, 0];
  for (const cut of [{ partSize: MIB + 1 }, { partSizes }]) {
    const result = await pool.hashParts(bytes, { algorithms: ['sha1'], ...cut });
    expect(result).toEqual(expectedParts(bytes, cut.partSize ?? partSizes, ['sha1']));
  }
  expect(pool.stats().batchesOnThreads).toBe(pool.stats().batches);
});
