// A whole multipart upload with fetch. Parts go up while later ones are still being hashed.
//   S3_BUCKET=videos npx tsx examples/multipart-upload.ts video.mov videos/video.mov
import { createHash } from 'node:crypto';
import { openAsBlob } from 'node:fs';
import { type RequestToSign, type SignedPart, SigningPool } from 'signpool';
import { target } from './target.js';

const PARALLEL_UPLOADS = 4;

const [path, key] = process.argv.slice(2);
if (!path || !key) throw new Error('Usage: multipart-upload.ts FILE KEY');
const file = await openAsBlob(path);
const pool = new SigningPool();
const bucket = pool.bucket(target);

async function checked(response: Response): Promise<{ text: string; etag: string }> {
  const text = await response.text();
  // S3 can answer 200 and still report an error in the body.
  if (!response.ok || text.includes('<Error>')) throw new Error(`${response.status}: ${text}`);
  return { text, etag: response.headers.get('etag') ?? '' };
}

async function send(request: RequestToSign & { body?: string }): ReturnType<typeof checked> {
  const signed = await bucket.sign(request);
  return checked(await fetch(signed.url, { ...signed, body: request.body }));
}

/** Several loops draw from one stream of parts, so each part goes to whichever is free. */
async function uploadParts(parts: AsyncIterable<SignedPart>): Promise<{ part: SignedPart; etag: string }[]> {
  const uploaded: { part: SignedPart; etag: string }[] = [];
  async function loop(): Promise<void> {
    for await (const part of parts) {
      const body = file.slice(part.offset, part.offset + part.size);
      const { etag } = await checked(
        await fetch(part.url, { method: part.method, headers: part.headers, body }),
      );
      uploaded[part.number - 1] = { part, etag };
    }
  }
  await Promise.all(Array.from({ length: PARALLEL_UPLOADS }, loop));
  return uploaded;
}

const started = await send({ key, method: 'POST', query: { uploads: '' } });
const uploadId = /<UploadId>(.*?)<\/UploadId>/.exec(started.text)?.[1] ?? '';
try {
  const uploaded = await uploadParts(bucket.presignParts(path, { key, uploadId }));
  const list = uploaded.map(
    ({ part, etag }) => `<Part><PartNumber>${part.number}</PartNumber><ETag>${etag}</ETag></Part>`,
  );
  const body = `<CompleteMultipartUpload>${list.join('')}</CompleteMultipartUpload>`;
  await send({
    key,
    method: 'POST',
    query: { uploadId },
    headers: { 'content-type': 'application/xml' },
    body,
  });

  const digests = Buffer.from(uploaded.map(({ part }) => part.digests.md5).join(''), 'hex');
  const ours = `"${createHash('md5').update(digests).digest('hex')}-${uploaded.length}"`;
  const { etag } = await send({ key, method: 'HEAD' });
  // Under SSE-KMS an ETag is no MD5, and the two differ although every part was checked.
  console.log(`Uploaded ${key}. Our ETag: ${ours}. The server's: ${etag}.`);
} catch (error) {
  // Parts of an unfinished upload are kept, and billed, until it is aborted.
  await send({ key, method: 'DELETE', query: { uploadId } }).catch(() => {});
  throw error;
} finally {
  await pool.close();
}
