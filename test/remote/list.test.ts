import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { listObjects, publicBucket } from 'signpool/remote';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  collect,
  credentials,
  date,
  numberedKeys,
  openBucket,
  PROVIDERS,
  urlsOf,
} from '../support/fixtures.js';
import { errorXml, MODIFIED, mockStore, pageXml, serve, uploaded } from './mock-store.js';

const AWKWARD = [
  '007',
  '1e3',
  ' edge ',
  'a&b<c>',
  'a+b c',
  '%20%',
  'tab\t\r\n',
  '\x01\x1f',
  '腾讯云😀',
  'true',
  'dir/',
];

const objectsAt = (keys) => new Map(keys.map((key) => [key, uploaded(key)]));
const keysOf = async (...args) => (await collect(listObjects(...args))).map(({ key }) => key);

/** A store that gives these replies in turn, and the last one from then on. */
function scripted(replies, settings) {
  const intercept = (_, response, number) => {
    const reply = replies[Math.min(number, replies.length) - 1];
    if (typeof reply === 'function') reply(response);
    else response.end(reply);
    return true;
  };
  return mockStore({}, { intercept, ...settings });
}

const refuse = (status, fields, headers) => (response) =>
  response.writeHead(status, headers).end(fields && errorXml(fields));
const truncated = (keys, token) =>
  pageXml(
    keys.map((Key) => ({ Key })),
    { IsTruncated: true, NextContinuationToken: token },
  );

describe('listObjects', () => {
  it.each(PROVIDERS)('keeps awkward keys exact across the pages of %s', async (provider) => {
    const random = fc.sample(fc.string({ unit: 'binary', minLength: 1 }), { seed: 14, numRuns: 30 });
    const objects = objectsAt([...AWKWARD, ...random.filter((key) => !key.includes('\0'))]);
    const { bucket, requests } = await mockStore(objects, { provider, pageSize: 3 });
    expect((await keysOf(bucket)).sort()).toEqual([...objects.keys()].sort());
    expect(requests[0].query['list-type']).toBe(provider === 's3' ? '2' : undefined);
    expect(await keysOf(bucket, { prefix: 'a+b ' })).toEqual(['a+b c']);
  });

  it('gives the size, ETag and time, and goes into presignStream as it is', async () => {
    const { bucket } = await mockStore({ 'a b': uploaded('hello'), c: uploaded('') }, { pageSize: 1 });
    expect((await collect(listObjects(bucket)))[0]).toEqual({
      key: 'a b',
      size: 5,
      etag: '5d41402abc4b2a76b9719d911017c592',
      lastModified: new Date(MODIFIED),
    });
    expect(await urlsOf(bucket.presignStream(listObjects(bucket), { date }))).toEqual(
      await bucket.presignMany(['a b', 'c'], { date }),
    );
  });

  it('decodes keys only if the reply says that they are encoded', async () => {
    const contents = [{ Key: 'a+b%20c' }, { Key: '<![CDATA[<x>]]>&amp;amp;&#x01;' }];
    const { bucket } = await scripted([pageXml(contents)]);
    expect(await keysOf(bucket)).toEqual(['a+b%20c', '<x>&amp;\x01']);
  });

  it('reads an indented reply whose objects have fields of their own', async () => {
    const reply = `\ufeff<?xml version='1.0' encoding='utf-8' ?>
      <ListBucketResult>
        <Name>photos</Name> <Prefix/> <Marker/> <EncodingType>url</EncodingType> <IsTruncated>false</IsTruncated>
        <Contents>
          <Key>fun%2Fmovie%20one.avi</Key> <LastModified>2012-02-24T08:43:07.000Z</LastModified>
          <ETag>"5B3C1A2E053D763E1B002CC607C5A0FE"</ETag> <Type>Normal</Type> <Size>344606</Size>
          <Owner> <ID>1</ID> <Key>not this</Key> </Owner>
        </Contents>
      </ListBucketResult>\n`;
    const { bucket } = await scripted([reply], { provider: 'cos' });
    expect(await collect(listObjects(bucket))).toMatchObject([
      { key: 'fun/movie one.avi', size: 344_606, etag: '5B3C1A2E053D763E1B002CC607C5A0FE' },
    ]);
  });

  it('goes on after an empty page that is truncated', async () => {
    const byToken = await scripted([truncated([], 'one'), truncated(['a'], 'two'), pageXml([{ Key: 'b' }])]);
    expect(await keysOf(byToken.bucket)).toEqual(['a', 'b']);
    const empty = pageXml([], { IsTruncated: true, EncodingType: 'url', NextMarker: 'a%20b' });
    const byMarker = await scripted([empty, pageXml([{ Key: 'c' }])], { provider: 'cos' });
    expect(await keysOf(byMarker.bucket)).toEqual(['c']);
    expect(byMarker.requests[1].query.marker).toBe('a b');
  });

  it('goes on from a token beside IsTruncated false, but not round in a circle', async () => {
    const doubtful = (Key, token) => pageXml([{ Key }], { IsTruncated: false, NextContinuationToken: token });
    const { bucket } = await scripted([doubtful('a', 'one'), doubtful('b', 'two'), doubtful('a', 'one')]);
    expect(await keysOf(bucket)).toEqual(['a', 'b']);
  });

  it('ends where a token beside IsTruncated false is refused, unless access is', async () => {
    const last = pageXml([{ Key: 'a' }], { IsTruncated: false, NextContinuationToken: 'end' });
    const endingIn = async (...refusal) => keysOf((await scripted([last, refuse(...refusal)])).bucket);
    expect(await endingIn(400, { Code: 'InvalidArgument' })).toEqual(['a']);
    await expect(endingIn(400, { Code: 'ExpiredToken' })).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });

  it('gives a key once where a page begins with the last of the one before', async () => {
    const pages = [truncated(['a', 'b'], 'one'), truncated(['b', 'c'], 'two'), pageXml([{ Key: 'c' }])];
    expect(await keysOf((await scripted(pages)).bucket)).toEqual(['a', 'b', 'c']);
  });

  it('reads a page that is gzipped, or has a character across two slices of its text', async () => {
    const keys = Array.from({ length: 90 }, (_, at) => `${String(at).padStart(2)}${'云'.repeat(300)}`);
    const body = gzipSync(pageXml(keys.map((Key) => ({ Key }))));
    const { bucket } = await scripted([
      (response) => response.setHeader('content-encoding', 'gzip').end(body),
    ]);
    expect(await keysOf(bucket)).toEqual(keys);
  });

  it("takes a vendor's own host at its word on encoding", async () => {
    const fetch = vi.fn(
      async () => new Response(pageXml([{ Key: 'a+b' }], { IsTruncated: false, EncodingType: 'url' })),
    );
    expect(await keysOf(openBucket(), { fetch })).toEqual(['a b']);
    expect(fetch).toHaveBeenCalledOnce();
  });

  it('sends to the endpoint, and not to the public URL', async () => {
    const front = await mockStore({});
    const { bucket } = await mockStore(objectsAt(['a']), { target: { publicUrl: `${front.endpoint}/cdn` } });
    expect([await keysOf(bucket), front.requests]).toEqual([['a'], []]);
  });

  it('signs and sends the headers that it is given', async () => {
    const { bucket, requests } = await mockStore(objectsAt(['a']));
    expect(await keysOf(bucket, { headers: { 'X-Amz-Request-Payer': 'requester' } })).toEqual(['a']);
    expect(requests[0].headers).toMatchObject({
      'x-amz-request-payer': 'requester',
      authorization: expect.stringContaining(';x-amz-request-payer'),
    });
    await expect(keysOf(bucket, { headers: { a: 'b\nc' } })).rejects.toMatchObject({
      code: 'INVALID_HEADER',
    });
  });

  it('lists a public bucket with no credentials', async () => {
    const { endpoint, requests } = await mockStore(objectsAt(['a b/c', 'd']), { isPublic: true });
    const bucket = publicBucket({ provider: 's3', region: 'eu-west-1', bucket: 'photos', endpoint });
    expect(await keysOf(bucket, { prefix: 'a b/' })).toEqual(['a b/c']);
    expect(requests[0].headers.authorization).toBeUndefined();
  });

  it('uses a global fetch that the program has replaced', async () => {
    const { bucket } = await mockStore(objectsAt(['a']));
    const spy = vi.spyOn(globalThis, 'fetch');
    onTestFinished(() => spy.mockRestore());
    expect(await keysOf(bucket)).toEqual(['a']);
    expect(spy).toHaveBeenCalledOnce();
  });

  it.each([
    [{ include: ['*.jpg'] }, ['.b.jpg', 'a (1).jpg', 'new\nline.jpg', 'raw/c.jpg', 'raw/old/d.jpg']],
    [{ include: ['raw/*'] }, ['raw/c.jpg']],
    [{ include: ['raw/**/*.jpg'], exclude: ['old'] }, ['raw/c.jpg']],
    [{ include: ['/*.{txt,md}'] }, ['e+f.txt']],
    [{ include: ['a (1).jpg', 'e+f.txt', '[!a-z]b.jpg'] }, ['.b.jpg', 'a (1).jpg', 'e+f.txt']],
    [{ exclude: ['*.jpg', 'e+f.txt/'] }, ['e+f.txt', 'raw/../g.txt']],
    [{ include: ['e+f.txt/**', '**/old/**'] }, ['raw/old/d.jpg']],
    [{ exclude: ['raw/', '*.jpg'] }, ['e+f.txt']],
  ])('selects by %j, below the prefix', async (patterns, names) => {
    const all = [
      '.b.jpg',
      'a (1).jpg',
      'e+f.txt',
      'new\nline.jpg',
      'raw/../g.txt',
      'raw/c.jpg',
      'raw/old/d.jpg',
    ];
    const { bucket } = await mockStore(objectsAt(all.map((name) => `old/${name}`)));
    for (const prefix of ['old/', 'old'])
      expect(await keysOf(bucket, { prefix, ...patterns })).toEqual(names.map((name) => `old/${name}`));
  });

  it('sends nothing until it is read, and stays one page ahead', async () => {
    const { bucket, requests } = await mockStore(objectsAt(numberedKeys(20)), { pageSize: 2 });
    const stream = listObjects(bucket)[Symbol.asyncIterator]();
    await sleep(20);
    expect(requests).toHaveLength(0);
    await stream.next();
    await vi.waitUntil(() => requests.length > 1, { interval: 5 });
    await sleep(40);
    expect(requests).toHaveLength(2);
    await stream.return();
  });

  it.each(['abort', 'return'])('drops the request under way on %s', async (way) => {
    let state = 'idle';
    const hang = (response) => {
      state = 'hanging';
      response.on('close', () => {
        state = 'closed';
      });
    };
    const { bucket } = await scripted([truncated(['a'], 'one'), hang]);
    const controller = new AbortController();
    const stream = listObjects(bucket, { signal: controller.signal })[Symbol.asyncIterator]();
    await stream.next();
    await vi.waitUntil(() => state === 'hanging', { interval: 5 });
    const next = stream.next();
    if (way === 'abort') {
      controller.abort();
      await expect(next).rejects.toMatchObject({ code: 'ABORTED' });
    } else await stream.return();
    await vi.waitUntil(() => state === 'closed', { interval: 5 });
  });

  it('takes its options at the call, and uses the fetch that it is given', async () => {
    const { bucket } = await mockStore(objectsAt(['a', 'b']));
    const options = { prefix: 'a', fetch: vi.fn(fetch) };
    const stream = listObjects(bucket, options);
    options.prefix = 'b';
    expect(await collect(stream)).toMatchObject([{ key: 'a' }]);
    expect(options.fetch).toHaveBeenCalledOnce();
  });

  it('refuses bad arguments before it sends anything', async () => {
    const { bucket, requests } = await mockStore({});
    for (const options of [
      null,
      { prefix: 7 },
      { prefix: '\ud800' },
      { fetch: 1 },
      { retries: -1 },
      { timeout: 0 },
      { concurrency: 0 },
      { agent: {} },
      { include: '*.jpg' },
      { exclude: ['*.{jpg,png'] },
      { exclude: [''] },
    ])
      await expect(keysOf(bucket, options)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
    await expect(keysOf({ bucket: 'photos' })).rejects.toMatchObject({ code: 'INVALID_BUCKET' });
    expect(requests).toEqual([]);
  });
});

describe('a fault that may pass', () => {
  const whole = pageXml([{ Key: 'a' }, { Key: 'é' }]);
  const bytes = Buffer.from(whole);

  it.each([
    ['throttling', refuse(503, { Code: 'SlowDown' })],
    ['too many requests', refuse(429)],
    ["a gateway's page", (response) => response.writeHead(502).end('<html><hr>Bad gateway</html>')],
    ['an error after a 200', errorXml({ Code: 'InternalError' })],
    ['a dropped connection', (response) => response.destroy()],
    ['a body that is dropped', (response) => response.write(whole.slice(0, -30), () => response.destroy())],
    ['a page cut after an object', whole.slice(0, whole.lastIndexOf('<Contents>'))],
    ['a page cut inside a character', bytes.subarray(0, bytes.indexOf('é') + 1)],
    ['an empty body', ''],
  ])('is retried: %s', async (_, fault) => {
    const { bucket } = await scripted([fault, whole]);
    expect(await keysOf(bucket)).toEqual(['a', 'é']);
  });

  it('is retried: a reply that stalls', async () => {
    const { bucket } = await scripted([(response) => response.write(whole.slice(0, 200)), whole]);
    expect(await keysOf(bucket, { timeout: 0.15 })).toEqual(['a', 'é']);
  });

  it('times out a fetch that ignores its signal', async () => {
    const bucket = openBucket({ endpoint: await serve(() => {}) });
    const options = { fetch: () => new Promise(() => {}), timeout: 0.01, retries: 0 };
    await expect(keysOf(bucket, options)).rejects.toThrow('1 attempt: no whole reply in 0.01 s');
  });

  it('ends the listing with an error when the retries are used up', async () => {
    const { bucket, requests } = await scripted([truncated(['a'], 'one'), refuse(500)]);
    await expect(keysOf(bucket, { retries: 2 })).rejects.toMatchObject({
      code: 'REQUEST_FAILED',
      message: expect.stringContaining('3 attempts: HTTP 500'),
    });
    expect(requests).toHaveLength(4);
  });

  it('waits as long as the server asks, and can be aborted meanwhile', async () => {
    const { bucket, requests } = await scripted([refuse(503, undefined, { 'retry-after': 10 })]);
    await expect(keysOf(bucket, { signal: AbortSignal.timeout(250) })).rejects.toMatchObject({
      code: 'ABORTED',
    });
    expect(requests.length).toBeLessThan(2);
  });
});

describe('a reply that cannot be trusted', () => {
  it.each([
    ['circle', [truncated(['a1'], 'one'), truncated(['a2'], 'two'), truncated(['a1'], 'one')]],
    ['circle', [truncated(['a1', 'a2'], 'one'), truncated(['a1', 'a2'], 'two')]],
    ['circle', [truncated(['a'], 'one'), truncated(['a'], 'two')]],
    ['where it goes on', [truncated(['a'])]],
    ['whether it is whole', [pageXml([{ Key: 'a' }], {})]],
    ['not under the prefix', [pageXml([{ Key: 'b' }])]],
    ['no key', [pageXml([{}])]],
    ['without its size', [pageXml([{ Key: 'a', Size: '' }])]],
    ['folders', [pageXml([], { IsTruncated: false, CommonPrefixes: '<Prefix>a/</Prefix>' })]],
    ['not URL-encoded UTF-8', [pageXml([{ Key: 'a%FF' }], { IsTruncated: false, EncodingType: 'url' })]],
    ['not UTF-8', [Buffer.from(pageXml([{ Key: 'aé' }]), 'latin1')]],
    ['not well-formed', [pageXml([{ Key: 'a&nbsp;' }])]],
    ['not well-formed', [pageXml([{ Key: 'a&b' }])]],
    ['not well-formed', [pageXml([{ Key: 'a</Size>' }])]],
    ['not the listing', ['{"keys":[]}']],
    ['not the listing', ['<html><body>Welcome</body></html>']],
    ['not the listing', ['<ListAllMyBucketsResult><Buckets/></ListAllMyBucketsResult>']],
    ['over 16 MiB', [Buffer.alloc(17 * 2 ** 20, ' ')]],
  ])('is an error: %s', async (words, replies) => {
    const { bucket, requests } = await scripted(replies);
    await expect(keysOf(bucket, { prefix: 'a' })).rejects.toMatchObject({
      code: 'INVALID_RESPONSE',
      message: expect.stringContaining(words),
    });
    expect(requests).toHaveLength(replies.length);
  });
});

describe('a refusal', () => {
  const anHourOn = { date: new Date(Date.now() + 3_600_000).toUTCString() };

  it.each([
    ['ACCESS_DENIED', 'AccessDenied: Access Denied', 403, { Code: 'AccessDenied', Message: 'Access Denied' }],
    ['ACCESS_DENIED', 'ExpiredToken', 400, { Code: 'ExpiredToken' }],
    ['NO_SUCH_BUCKET', 'no such bucket', 404, { Code: 'NoSuchBucket' }],
    ['CLOCK_SKEW', 'clock', 403, { Code: 'RequestTimeTooSkewed' }],
    ['CLOCK_SKEW', 'seconds behind', 403, { Code: 'AccessDenied', Message: 'Request has expired' }, anHourOn],
    ['WRONG_REGION', 'us-west-2, not eu-west-1', 301, undefined, { 'x-amz-bucket-region': 'us-west-2' }],
    ['WRONG_REGION', 'ap-south-1', 400, { Code: 'AuthorizationHeaderMalformed', Region: 'ap-south-1' }],
    [
      'WRONG_REGION',
      'oss-cn-beijing',
      403,
      { Code: 'AccessDenied', Endpoint: 'oss-cn-beijing.aliyuncs.com' },
    ],
    ['REQUEST_REFUSED', 'HTTP 405 MethodNotAllowed', 405, { Code: 'MethodNotAllowed' }],
  ])('is %s, says "%s", and is not retried', async (code, words, status, fields, headers = {}) => {
    const { bucket, requests } = await scripted([refuse(status, fields, headers)]);
    await expect(keysOf(bucket)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
    expect(requests).toHaveLength(1);
  });

  it('follows no redirect', async () => {
    const elsewhere = await mockStore({});
    const { bucket } = await scripted([refuse(307, undefined, { location: elsewhere.endpoint })]);
    await expect(keysOf(bucket)).rejects.toMatchObject({ code: 'REQUEST_REFUSED' });
    expect(elsewhere.requests).toEqual([]);
  });

  it('shows no token that the server echoes', async () => {
    const sessionToken = 'a-session-token';
    const echo = refuse(400, { Code: 'InvalidToken', Message: `Bad: ${sessionToken}`, Token: sessionToken });
    const { bucket } = await scripted([echo], { target: { credentials: { ...credentials, sessionToken } } });
    const error = await keysOf(bucket).catch((thrown) => thrown);
    expect(error.code).toBe('ACCESS_DENIED');
    expect(inspect(error)).not.toContain(sessionToken);
  });
});
