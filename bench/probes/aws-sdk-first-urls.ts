import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { credentials, makeKeys, TARGETS } from '../workload.js';

const [source, count, pace] = process.argv.slice(2);
const { region, bucket: Bucket } = TARGETS.s3;
const keys = makeKeys(Number(count));
const start = performance.now();
const { getSignedUrl } = await (source === 'signpool'
  ? import('signpool/aws-sdk')
  : import('@aws-sdk/s3-request-presigner'));
const client = new S3Client({ region, credentials });
const sign = (Key: string): Promise<string> => getSignedUrl(client, new GetObjectCommand({ Bucket, Key }));
if (pace === 'at once') await Promise.all(keys.map(sign));
else for (const key of keys) await sign(key);
console.log(performance.now() - start);
