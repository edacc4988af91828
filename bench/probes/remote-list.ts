// Lists a bucket at an endpoint. It prints the seconds that took, and a digest of the keys in their order.
import { createHash } from 'node:crypto';
import { credentials, TARGETS } from '../workload.js';

const [how, endpoint, name] = process.argv.slice(2);
const digest = createHash('md5');
let lines = '';
function add(key = ''): void {
  lines += `${key}\n`;
  if (lines.length < 16_384) return;
  digest.update(lines);
  lines = '';
}

let startedAt: number;
if (how === 'sdk') {
  const { S3Client, paginateListObjectsV2 } = await import('@aws-sdk/client-s3');
  startedAt = performance.now();
  const client = new S3Client({ region: TARGETS.s3.region, endpoint, credentials, forcePathStyle: true });
  // The SDK leaves the decoding to its caller.
  for await (const { Contents = [] } of paginateListObjectsV2(
    { client },
    { Bucket: name, EncodingType: 'url' },
  ))
    for (const { Key = '' } of Contents) add(decodeURIComponent(Key.replaceAll('+', ' ')));
} else {
  const { SigningPool } = await import('signpool');
  const { listObjects } = await import('signpool/remote');
  startedAt = performance.now();
  const bucket = new SigningPool().bucket({ ...TARGETS.s3, bucket: name, endpoint });
  const objects = listObjects(bucket, how === 'serial' ? { concurrency: 1 } : {});
  if (how !== 'presign') for await (const { key } of objects) add(key);
  else for await (const { items } of bucket.presignStream(objects)) for (const { key } of items) add(key);
}
console.log((performance.now() - startedAt) / 1000, digest.update(lines).digest('hex'));
