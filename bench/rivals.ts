import assert from 'node:assert/strict';
import { createHash, createHmac } from 'node:crypto';
import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import aws4 from 'aws4';
import COS from 'cos-nodejs-sdk-v5';
import { S3Client as LeanClient } from 'lean-s3';
import type { Bucket } from 'signpool';
import type { Contender } from './race.js';
import { credentials, TARGETS } from './workload.js';

export type Presigner = (key: string) => string | Promise<string>;

const { region, bucket } = TARGETS.s3;
const HOST = `${bucket}.s3.${region}.amazonaws.com`;

export function leanS3(sessionToken?: string): Presigner {
  const client = new LeanClient({
    ...credentials,
    sessionToken,
    region,
    bucket,
    endpoint: `https://{bucket}.s3.${region}.amazonaws.com`,
  });
  return (key) => client.presign(key);
}

export const aws4Url: Presigner = (key) =>
  `https://${HOST}${aws4.sign({ service: 's3', region, host: HOST, path: `/${key}?X-Amz-Expires=3600`, signQuery: true }, credentials).path}`;

export function aws4Headers(key: string): Record<string, unknown> {
  return aws4.sign({ service: 's3', region, host: HOST, path: `/${key}` }, credentials).headers ?? {};
}

export function awsSdk(): Presigner {
  const client = new S3Client({ region, credentials: { ...credentials } });
  return (Key) => getSignedUrl(client, new GetObjectCommand({ Bucket: bucket, Key }), { expiresIn: 3600 });
}

export function cosSdk(): Presigner {
  const client = new COS({ SecretId: credentials.accessKeyId, SecretKey: credentials.secretAccessKey });
  const where = { Bucket: TARGETS.cos.bucket, Region: TARGETS.cos.region };
  return (Key) => client.getObjectUrl({ ...where, Key, Expires: 3600 }, undefined as never);
}

/** The least that a signer can do: the key and every constant string are made once, and nothing is checked. */
function bareLoop(
  hashHex: (text: string) => string,
  hmacHex: (key: Uint8Array, text: string) => string,
): Presigner {
  const timestamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const scope = [timestamp.slice(0, 8), region, 's3', 'aws4_request'];
  const signingKey = scope.reduce(
    (key, part) => createHmac('sha256', key).update(part).digest(),
    Buffer.from(`AWS4${credentials.secretAccessKey}`),
  );
  const credential = encodeURIComponent([credentials.accessKeyId, ...scope].join('/'));
  const query = `X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Credential=${credential}&X-Amz-Date=${timestamp}&X-Amz-Expires=3600&X-Amz-SignedHeaders=host`;
  const prefix = `AWS4-HMAC-SHA256\n${timestamp}\n${scope.join('/')}\n`;
  return (key) => {
    const path = encodeURI(key);
    const hash = hashHex(`GET\n/${path}\n${query}\nhost:${HOST}\n\nhost\nUNSIGNED-PAYLOAD`);
    return `https://${HOST}/${path}?${query}&X-Amz-Signature=${hmacHex(signingKey, prefix + hash)}`;
  };
}

export const bareNodeCrypto = (): Presigner =>
  bareLoop(
    (text) => createHash('sha256').update(text).digest('hex'),
    (key, text) => createHmac('sha256', key).update(text).digest('hex'),
  );

export const pureJs = (): Presigner =>
  bareLoop(
    (text) => bytesToHex(sha256(utf8ToBytes(text))),
    (key, text) => bytesToHex(hmac(sha256, key, utf8ToBytes(text))),
  );

export function parseTimestamp(timestamp: unknown): Date {
  return new Date(String(timestamp).replace(/^(....)(..)(..)T(..)(..)/, '$1-$2-$3T$4:$5:'));
}

/** Some rivals take no date and add parameters of their own, so ours is signed to match theirs. */
async function assertSameUrl(ours: Bucket, key: string, theirs: string): Promise<void> {
  const expected = new URL(theirs);
  const parameters = expected.searchParams;
  const extras = [...parameters].filter(([name]) => !/^(q-|X-Amz-(?!Content))/.test(name));
  const start = parameters.get('q-key-time')?.split(';')[0];
  const date = start ? new Date(Number(start) * 1000) : parseTimestamp(parameters.get('X-Amz-Date'));
  const [actual = ''] = await ours.presignMany([key, key], { date, query: Object.fromEntries(extras) });
  const comparable = (url: URL): unknown => [url.origin, url.pathname, Object.fromEntries(url.searchParams)];
  assert.deepEqual(comparable(new URL(actual)), comparable(expected));
}

/** Checks a rival against `ours`, and returns it as a contender over the keys. It keeps none of its URLs. */
export async function checkedRival(presign: Presigner, ours: Bucket, keys: string[]): Promise<Contender> {
  for (const key of [...keys.slice(0, 5), ...keys.slice(-5)])
    await assertSameUrl(ours, key, await presign(key));
  return async () => {
    let count = 0;
    for (const key of keys) {
      const url = presign(key);
      if ((typeof url === 'string' ? url : await url).length > 0) count++;
    }
    return count;
  };
}
