import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { loadSdks, watchRoutes } from '../aws-sdk/sdks.js';
import { credentials } from '../support/fixtures.js';
import { cephPrograms, startCeph } from './ceph.js';

const KEYS = [
  'plain',
  'a b+c%20d',
  'é/腾讯云😀',
  'a//b',
  '/leading',
  'a/./b/../c',
  '?#&=;:@,$!\'()*[]{}|\\^`"<>~',
];

let programs;
let endpoint;

beforeAll(async () => {
  programs = cephPrograms();
  endpoint = await startCeph(programs, credentials);
});
afterAll(() => programs?.stop());

/** Sends the path as it is, where fetch would fold its dot segments. */
async function send(method, url, { headers, body } = {}) {
  const { hostname, port, origin } = new URL(url);
  const sent = request({ hostname, port, path: url.slice(origin.length), method, headers }).end(body);
  const [response] = await once(sent, 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

describe.each(loadSdks(['newest', 'old', 'oldest']))('Ceph, with the $version SDK', (sdk) => {
  const Bucket = `drop-in-${sdk.version}`;
  const command = (name, input) => sdk.command(name, { Bucket, ...input });
  const sign = (...args) => sdk.getSignedUrl(client, command(...args));
  let client;

  beforeAll(async () => {
    client = sdk.newClient({
      endpoint,
      region: 'us-east-1',
      forcePathStyle: true,
      requestChecksumCalculation: 'WHEN_REQUIRED',
    });
    await client.send(command('CreateBucket'));
  });
  afterAll(() => client.destroy());

  it('takes the URLs that put, get, head and delete awkward keys', async () => {
    const routes = watchRoutes();
    const steps = ['PutObject', 'GetObject', 'HeadObject', 'DeleteObject'];
    const [puts, gets, heads, deletes] = await Promise.all(
      steps.map((name) =>
        sdk.getSignedUrls(
          client,
          KEYS.map((Key) => command(name, { Key })),
        ),
      ),
    );
    for (const [at, key] of KEYS.entries()) {
      expect(await send('PUT', puts[at], { body: key })).toMatchObject({ status: 200 });
      expect(await send('GET', gets[at])).toMatchObject({ status: 200, body: key });
      expect(await send('HEAD', heads[at])).toMatchObject({ status: 200 });
      expect(await send('DELETE', deletes[at])).toMatchObject({ status: 204 });
      expect(await send('GET', gets[at])).toMatchObject({ status: 404 });
    }
    expect(await send('GET', gets[0].replace('/plain?', '/other?'))).toMatchObject({ status: 403 });
    expect(routes.map(({ path }) => path)).toEqual(Array(4 * KEYS.length).fill('fast'));
  });

  it("holds a request to a command's own fields", async () => {
    const [routes, body] = [watchRoutes(), 'hello, world'];
    const ContentMD5 = createHash('md5').update(body).digest('base64');
    const put = await sign('PutObject', {
      ContentMD5,
      ContentLength: body.length,
      Metadata: { owner: 'a b' },
    });
    expect(await send('PUT', put, { body })).toMatchObject({ status: 403 });
    expect(await send('PUT', put, { body, headers: { 'content-md5': ContentMD5 } })).toMatchObject({
      status: 200,
    });
    const ResponseContentDisposition = 'attachment; filename="a b.txt"';
    const get = await sign('GetObject', { Range: 'bytes=0-4', ResponseContentDisposition });
    expect(await send('GET', get, { headers: { range: 'bytes=0-4' } })).toMatchObject({
      body: 'hello',
      headers: { 'content-disposition': ResponseContentDisposition, 'x-amz-meta-owner': 'a b' },
    });
    expect(routes.map(({ path }) => path)).toEqual(['fast', 'fast']);
  });

  it('takes the parts of an upload', async () => {
    const [routes, Key, bodies] = [watchRoutes(), 'parts', ['a'.repeat(5 * 2 ** 20), 'end']];
    const { UploadId } = await client.send(command('CreateMultipartUpload', { Key }));
    const Parts = await Promise.all(
      bodies.map(async (body, at) => {
        const url = await sign('UploadPart', { Key, UploadId, PartNumber: at + 1 });
        return { PartNumber: at + 1, ETag: (await send('PUT', url, { body })).headers.etag };
      }),
    );
    await client.send(command('CompleteMultipartUpload', { Key, UploadId, MultipartUpload: { Parts } }));
    const { body } = await send('GET', await sign('GetObject', { Key }));
    expect([body.length, body.slice(-4)]).toEqual([bodies.join('').length, 'aend']);
    expect(routes.map(({ path }) => path)).toEqual(['fast', 'fast', 'fast']);
  });
});
