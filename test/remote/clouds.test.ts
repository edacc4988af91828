import { gzipSync } from 'node:zlib';
import { audit, listObjects, publicBucket } from 'signpool/remote';
import { describe, expect, it } from 'vitest';
import { account, clouds } from '../support/clouds.js';
import { collect, hexDigest, openPool } from '../support/fixtures.js';
import { auditOf, BODY, base64, CHECK, folderOf, intactAndDamaged, NO_MD5 } from './auditing.js';
import { errorXml, mockStore, serve, uploaded } from './mock-store.js';

describe('Google Cloud Storage', () => {
  const google = { target: clouds.gcsHmac };
  const CRC = `crc32c=${base64('e3069283')}`;

  it('is listed with a request that it accepts', async () => {
    const objects = { 'a b': uploaded('a'), 'c+': uploaded('c') };
    const { bucket } = await mockStore(objects, { ...google, pageSize: 1 });
    expect(await collect(listObjects(bucket))).toMatchObject([{ key: 'a b' }, { key: 'c+' }]);
  });

  it.each([
    ['md5', NO_MD5, `${CRC},md5=${base64(hexDigest('md5', CHECK))}`],
    ['md5', NO_MD5, [CRC, `md5=${base64(hexDigest('md5', CHECK))}`]],
    ['crc32c', `${NO_MD5}-2`, CRC],
    ['crc32c', '-CKih16GjycICEAE=', CRC],
  ])('is audited by its %s: %s, %j', async (by, etag, hash) => {
    const { both } = await intactAndDamaged(
      CHECK,
      { size: 9, etag, headers: { 'x-goog-hash': hash } },
      google,
    );
    expect(both).toEqual([`same by ${by}`, `different by ${by}`]);
  });

  it('tells of an object that it unzips as it serves', async () => {
    const object = uploaded(gzipSync(BODY), { headers: { 'x-goog-stored-content-encoding': 'gzip' } });
    expect((await auditOf({ a: BODY }, { a: object }, google)).found.a.reason).toContain('stored compressed');
  });
});

describe('Azure Blob', () => {
  const blob = (name, body, more = `<Content-MD5>${base64(hexDigest('md5', body))}</Content-MD5>`) =>
    `<Blob>${name}<Properties><Last-Modified>Fri, 02 Jan 2026 03:04:05 GMT</Last-Modified><Etag>0x8DC1</Etag>
     <Content-Length>${body.length}</Content-Length>${more}</Properties><OrMetadata /></Blob>`;
  const page = (blobs, next) =>
    `\ufeff<?xml version="1.0" encoding="utf-8"?><EnumerationResults ContainerName="photos"><Blobs>${blobs.join('')}</Blobs>${next}</EnumerationResults>`;
  const PAGES = {
    first: page(
      [
        blob('<Name>a+%20&amp;</Name>', 'a'),
        blob('<Name>dir</Name>', '', '<ResourceType>directory</ResourceType>'),
      ],
      '<NextMarker>2!8!MDA=</NextMarker>',
    ),
    '2!8!MDA=': page(
      [
        blob('<Name>dir/b\\c</Name>', 'b', '<Content-MD5 />'),
        blob('<Name Encoded="true">z+%EF%BF%BF</Name>', 'z'),
      ],
      '<NextMarker />',
    ),
  };

  async function container(answer = (query) => [200, PAGES[query.get('marker') ?? 'first']]) {
    const urls = [];
    const origin = await serve(({ url }, response) => {
      const [status, body] = answer(urls[urls.push(new URL(url, origin)) - 1].searchParams);
      response.writeHead(status).end(body);
    });
    const pool = openPool({ threads: 0 });
    const bucket = pool.bucket({
      ...clouds.azure,
      credentials: async () => account,
      endpoint: `${origin}/example`,
    });
    return { pool, bucket, urls };
  }

  it('is listed by its markers, with a token that may only list', async () => {
    const { bucket, urls } = await container();
    expect((await collect(listObjects(bucket))).map(({ key }) => key)).toEqual([
      'a+%20&',
      'dir',
      'dir/b\\c',
      'z+\uffff',
    ]);
    expect(urls.map(({ pathname, searchParams }) => [pathname, searchParams.get('sp')])).toEqual(
      Array(2).fill(['/example/photos', 'l']),
    );
  });

  it('is audited by the MD5 in its listing', async () => {
    const { pool, bucket, urls } = await container();
    const folder = folderOf({ 'a+%20&': 'a', 'dir/b\\c': 'b', 'z+\uffff': 'y' });
    expect(await collect(audit(pool, bucket, { folder }))).toMatchObject([
      { status: 'same', by: 'md5' },
      { status: 'unknown' },
      { status: 'different', by: 'md5' },
    ]);
    expect(urls).toHaveLength(2);
  });

  it.each(['PageBlob', 'AppendBlob'])(
    'does not trust the MD5 of a %s, which a write leaves as it was',
    async (type) => {
      const stale = `<Content-MD5>${base64(hexDigest('md5', 'old'))}</Content-MD5><BlobType>${type}</BlobType>`;
      const blobs = ['a', 'b'].map((name) => blob(`<Name>${name}</Name>`, 'new', stale));
      const { pool, bucket } = await container(() => [200, page(blobs, '<NextMarker />')]);
      const results = await collect(audit(pool, bucket, { folder: folderOf({ a: 'new', b: 'old' }) }));
      expect(results).toMatchObject([{ status: 'unknown' }, { status: 'unknown' }]);
    },
  );

  it('needs an endpoint to be listed with no credentials', () => {
    expect(() => publicBucket({ provider: 'azure', bucket: 'photos' })).toThrow('needs an endpoint');
  });

  it('names a missing container, and shows no signature', async () => {
    const { bucket, urls } = await container((query) => [
      404,
      errorXml({ Code: 'ContainerNotFound', Message: query.get('sig') }),
    ]);
    const error = await collect(listObjects(bucket)).catch((thrown) => thrown);
    expect(error.code).toBe('NO_SUCH_BUCKET');
    expect(error.message).not.toContain(urls[0].searchParams.get('sig'));
  });
});
