import { randomFillSync } from 'node:crypto';
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { Kernel, LANES } from '../src/engines/simd/kernel.js';
import type { Contender } from './race.js';

/** Five for the canonical request of a 40-byte key, two for the string to sign, one for the outer HMAC. */
const BLOCKS_PER_URL = 8;
const BLOCKS_PER_CALL = 32;
const CALLS = 10_000;
const SHA256 = 0;

function compressOnRequest(): void {
  const kernel = new Kernel();
  const [data] = kernel.layOut([LANES * BLOCKS_PER_CALL * 64]);
  randomFillSync(kernel.bytes, data, LANES * BLOCKS_PER_CALL * 64);
  parentPort?.on('message', () => {
    for (let call = 0; call < CALLS; call++) {
      for (let lane = 0; lane < LANES; lane++)
        kernel.exports.queueBlocks(lane, data + lane * BLOCKS_PER_CALL * 64, BLOCKS_PER_CALL);
      kernel.exports.absorb(SHA256, false);
    }
    parentPort?.postMessage(CALLS * LANES * BLOCKS_PER_CALL);
  });
}

/** The URLs a second there would be if every thread did nothing but compress blocks. `file` is this module, built. */
export function kernelLimit(file: string, threads: number): Contender {
  const workers = Array.from({ length: threads }, () => new Worker(file, { execArgv: [] }));
  return async () => {
    const blocks = await Promise.all(
      workers.map(async (worker) => {
        worker.postMessage('go');
        const [count] = await once(worker, 'message');
        worker.unref();
        return count as number;
      }),
    );
    return blocks.reduce((sum, count) => sum + count) / BLOCKS_PER_URL;
  };
}

if (!isMainThread) compressOnRequest();
