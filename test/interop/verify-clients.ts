import { createHash, createHmac } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { createPresignedPost } from '@aws-sdk/s3-presigned-post';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import aws4 from 'aws4';
import { credentials, hexDigest, openBucket } from '../support/fixtures.js';
import { uriEncode } from '../support/step-by-step.js';
import { onWire } from './wire.js';

const REGION = 'us-east-1';
const md5 = (body) => createHash('md5').update(body).digest('base64');

/** Each client makes a request for `{ key, body, note }` in the bucket `photos`. */
export function clients({ endpoint, record }, curlProgram) {
  const sdk = (settings) =>
    new S3Client({ region: REGION, endpoint, credentials: { ...credentials }, ...settings });
  const [usual, plain] = [sdk(), sdk({ requestChecksumCalculation: 'WHEN_REQUIRED' })];
  const put = ({ key, body, note }, more) =>
    new PutObjectCommand({ Bucket: 'photos', Key: key, Body: body, Metadata: { note }, ...more });
  const get = ({ key, note }) =>
    new GetObjectCommand({ Bucket: 'photos', Key: key, ResponseCacheControl: note });
  const ours = openBucket({ region: REGION, endpoint });
  const hosted = openBucket({ region: REGION, endpoint: 'http://s3.localhost' });
  const pathOf = (key) => `/photos/${uriEncode(key, true)}`;
  const byAws4 = (request, body) => {
    const { host } = new URL(endpoint);
    const { method, path, headers } = aws4.sign(
      { service: 's3', region: REGION, host, ...request },
      credentials,
    );
    return onWire({ method, url: endpoint + path, headers }, body);
  };
  const curl = (key, body, ...headers) => {
    const user = `${credentials.accessKeyId}:${credentials.secretAccessKey}`;
    const signing = ['-q', '--path-as-is', '--aws-sigv4', `aws:amz:${REGION}:s3`, '--user', user];
    const upload = ['-X', 'PUT', '--data-binary', '@body', ...headers.flatMap((header) => ['-H', header])];
    writeFileSync(join(curlProgram.folder, 'body'), body);
    return record(() => curlProgram.serve('curl', ...signing, ...upload, endpoint + pathOf(key)));
  };

  return {
    'AWS SDK PUT': (sample) => record(() => usual.send(put(sample))),
    'AWS SDK streamed PUT': (sample) => {
      const { body } = sample;
      const stream = { Body: Readable.from([body]), ContentLength: body.length, ContentMD5: md5(body) };
      return record(() => plain.send(put(sample, stream)));
    },
    'AWS SDK GET': (sample) => record(async () => (await plain.send(get(sample))).Body.resume()),
    'AWS SDK GET URL': async (sample) => onWire({ url: await getSignedUrl(plain, get(sample)) }),
    'AWS SDK PUT URL': async (sample) =>
      onWire({ method: 'PUT', url: await getSignedUrl(usual, put(sample)) }, sample.body),
    'aws4 PUT': ({ key, body, note }) =>
      byAws4({ method: 'PUT', path: pathOf(key), body, headers: { 'x-amz-meta-note': note } }, body),
    'aws4 GET URL': ({ key }) => byAws4({ method: 'GET', path: pathOf(key), signQuery: true }),
    'curl PUT': ({ key, body }) =>
      curl(key, body, `x-amz-content-sha256: ${hexDigest('sha256', body)}`, 'x-amz-meta-note: é 腾讯云'),
    'curl PUT, with a header that Latin-1 can hold': ({ key, body }) =>
      curl(key, body, 'x-amz-content-sha256: UNSIGNED-PAYLOAD', 'x-amz-meta-note: café'),
    'curl PUT, payload unsigned': ({ key, body }) =>
      curl(key, body, 'x-amz-content-sha256: UNSIGNED-PAYLOAD'),
    'our PUT': async ({ key, body, note }) =>
      onWire(await ours.sign({ key, method: 'PUT', body, headers: { 'x-amz-meta-note': note } }), body),
    'our PUT URL': async ({ key, body }) => {
      const request = { method: 'PUT', headers: { 'content-md5': md5(body) } };
      return onWire({ ...request, url: await hosted.presign(key, request) }, body);
    },
    'our listing URL': async ({ key }) =>
      onWire({ url: await hosted.presign({ root: true, query: { prefix: key, 'list-type': 2 } }) }),
    'our chunked PUT': async ({ key, body }) => {
      const request = await ours.signChunked({ key, body, chunkSize: 8192 });
      return onWire(request, await buffer(request.body));
    },
    'our expired URL': async ({ key }) =>
      onWire({ url: await ours.presign(key, { date: new Date(Date.now() - 120_000), expiresIn: 60 }) }),
    'our late GET': async ({ key }) =>
      onWire(await ours.sign({ key }, { date: new Date(Date.now() - 1_000_000) })),
  };
}

/** A form with a policy in any spelling, signed step by step. */
function handMadeForm(fields, conditions) {
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const scope = [time.slice(0, 8), REGION, 's3', 'aws4_request'];
  const identity = {
    'x-amz-algorithm': 'AWS4-HMAC-SHA256',
    'x-amz-credential': [credentials.accessKeyId, ...scope].join('/'),
    'x-amz-date': time,
  };
  const bound = Object.entries(identity).map(([name, value]) => ({ [name]: value }));
  const expiration = new Date(Date.now() + 600_000).toISOString();
  const policy = btoa(JSON.stringify({ expiration, conditions: [...conditions, ...bound] }));
  const hmac = (key, data) => createHmac('sha256', key).update(data).digest();
  const signature = [...scope, policy].reduce(hmac, `AWS4${credentials.secretAccessKey}`).toString('hex');
  return { ...fields, ...identity, policy, 'x-amz-signature': signature };
}

const IN_PHOTOS = { bucket: 'photos' };
const SMALL = ['content-length-range', 1, 100];

/** The fields of forms for the bucket `photos`, to post with a small file named a.txt. */
export const FORMS = {
  'AWS SDK': async () => {
    const client = new S3Client({ region: REGION, credentials: { ...credentials } });
    const form = { Bucket: 'photos', Key: 'up/${filename}', Conditions: [SMALL] };
    return (await createPresignedPost(client, form)).fields;
  },
  ours: async () => {
    const form = { key: 'up/é', fields: { acl: 'private' }, conditions: [SMALL] };
    return (await openBucket({ region: REGION }).presignPost(form)).fields;
  },
  'sizes as text': () =>
    handMadeForm({ key: 'k' }, [IN_PHOTOS, { key: 'k' }, ['content-length-range', '1', '100']]),
  'a number as a value': () =>
    handMadeForm({ key: 'k', success_action_status: 201 }, [
      IN_PHOTOS,
      { key: 'k' },
      { success_action_status: 201 },
    ]),
  'operators in mixed case': () =>
    handMadeForm({ key: 'up/k' }, [
      ['Eq', '$bucket', 'photos'],
      ['StArTs-WiTh', '$KeY', 'up/'],
    ]),
  'the file name under an exact key': () =>
    handMadeForm({ key: 'up/${filename}' }, [IN_PHOTOS, { key: 'up/a.txt' }]),
};

/** Forms that no server takes. */
export const BAD_FORMS = {
  'no bucket condition': () => handMadeForm({ key: 'k' }, [{ key: 'k' }]),
  'no key': () => handMadeForm({}, [IN_PHOTOS]),
  'the placeholder as an exact key': () =>
    handMadeForm({ key: 'up/${filename}' }, [IN_PHOTOS, { key: 'up/${filename}' }]),
};
