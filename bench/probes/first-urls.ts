import { makeKeys, TARGETS } from '../workload.js';

const keys = makeKeys(Number(process.argv[2]));
const start = performance.now();
const { SigningPool } = await import('signpool');
await new SigningPool().bucket(TARGETS.s3).presignMany(keys);
console.log(performance.now() - start);
