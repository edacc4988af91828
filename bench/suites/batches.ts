import { join } from 'node:path';
import { SigningPool } from 'signpool';
import { native } from '../../src/engines/native.js';
import { WorkerPool } from '../../src/pool/worker-pool.js';
import { readTarget } from '../../src/providers/index.js';
import { BatchBuilder } from '../../src/signing/batch-builder.js';
import { KeyCache } from '../../src/signing/key-cache.js';
import { NO_FIELDS } from '../../src/signing/request/fields.js';
import { readOptions } from '../../src/signing/request/options.js';
import { SigningConfig } from '../../src/signing/signing-config.js';
import { TemplateCache } from '../../src/signing/template-cache.js';
import type { SignTask } from '../../src/tasks/sign.js';
import { runTask } from '../../workers/run-task.js';
import { DIST } from '../processes.js';
import { type Contender, race } from '../race.js';
import type { Results } from '../results.js';
import { checkedRival, leanS3 } from '../rivals.js';
import { credentials, makeKeys, TARGETS } from '../workload.js';

const SIZES = [1, 2, 3, 10, 100, 1000, 10_000, 100_000, 1_000_000];

export async function batches(results: Results): Promise<void> {
  const keys = makeKeys(1_000_000);
  const pool = new SigningPool();
  await pool.warmUp();
  const s3 = pool.bucket(TARGETS.s3);
  const contenders: Record<string, Contender> = {};
  for (const size of SIZES) {
    const total = Math.max(size, size < 100 ? 30_000 : 200_000);
    contenders[size.toLocaleString('en')] = async () => {
      let count = 0;
      while (count < total) count += (await s3.presignMany(keys.slice(count, count + size))).length;
      return count;
    };
  }
  const { lean, ...rates } = await race(
    { ...contenders, lean: await checkedRival(leanS3(), s3, keys.slice(-30_000)) },
    { rounds: 5 },
  );
  results.add('presignMany by batch size', 'URLs/s', { ...rates, 'lean-s3': lean });
  results.ratio('slowest batch size / lean-s3', Math.min(...Object.values<number>(rates)) / lean, {
    atLeast: 1,
  });
  await pool.close();
  await breakEven(results, keys);
}

function taskOf(keys: string[]): SignTask {
  const target = readTarget(TARGETS.s3);
  const dependencies = { keys: new KeyCache(), primitives: native, warnOnce: console.warn };
  const config = new SigningConfig(target, readOptions(target, 'url', {}), dependencies, credentials);
  const builder = new BatchBuilder(config, new TemplateCache(), keys.length);
  for (const key of keys) builder.add(key, NO_FIELDS);
  return { kind: 'sign', engine: 'simd', batch: builder.pack() };
}

function recycling(run: (task: SignTask) => Promise<Uint8Array>, task: SignTask): () => Promise<void> {
  let spare: ArrayBuffer | undefined;
  return async () => {
    spare = (await run({ ...task, spare })).buffer as ArrayBuffer;
  };
}

/** Times one job on the calling thread, and split between two warm workers, below the pool's own choice. */
async function breakEven(results: Results, keys: string[]): Promise<void> {
  const workers = new WorkerPool(join(DIST, 'signpool-worker.cjs'), 2);
  await workers.ready;
  const onWorkers = (task: SignTask): Promise<Uint8Array> => workers.run(task);
  const contenders: Record<string, Contender> = {};
  for (const size of [128, 256, 512, 1024, 2048, 4096]) {
    const [whole, half] = [taskOf(keys.slice(0, size)), taskOf(keys.slice(0, size / 2))];
    const repeatedly =
      (run: () => Promise<unknown>): Contender =>
      async () => {
        for (let done = 0; done < 2 ** 16; done += size) await run();
        return 2 ** 16;
      };
    const [here, first, second] = [
      recycling(runTask, whole),
      recycling(onWorkers, half),
      recycling(onWorkers, half),
    ];
    contenders[`${size} on the calling thread`] = repeatedly(here);
    contenders[`${size} on two workers`] = repeatedly(() => Promise.all([first(), second()]));
  }
  results.add('Break-even', 'URLs/s', await race(contenders, { rounds: 5 }));
  workers.retire();
  await workers.ended;
}
