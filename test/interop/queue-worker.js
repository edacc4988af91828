import { Worker } from 'bullmq';
import { SigningPool } from 'signpool';
import { createProcessor } from 'signpool/bullmq';

const { connection, buckets, roots } = JSON.parse(process.env.SETTINGS);
// The slowest engine on one thread, so that a job lasts long enough to be interrupted.
const pool = new SigningPool({ threads: 1, engine: 'hash-wasm' });
const worker = new Worker('signpool', createProcessor({ pool, buckets, roots }), {
  connection,
  lockDuration: 3000,
  stalledInterval: 1000,
});
worker.on('progress', (job, percent) => process.send({ id: job.id, percent }));
await worker.waitUntilReady();
process.send({ ready: true });
