import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { audit } from 'signpool/remote';
import { describe, expect, it } from 'vitest';
import { collect, numberedKeys, openPool, seededBytes } from '../support/fixtures.js';
import {
  auditOf,
  BODY,
  base64,
  CHECK,
  CRC64_XZ,
  flipped,
  folderOf,
  intactAndDamaged,
  KMS,
  NO_MD5,
  sha256Composite,
  summaryOf,
} from './auditing.js';
import { mockStore, uploaded } from './mock-store.js';

describe('audit', () => {
  it('gives each key its status, and asks only about the one whose MD5 differs', async () => {
    const files = { 'a b/007': 'same', empty: '', edited: 'new', grown: 'longer', 'only here': 'x' };
    const objects = {
      'p/': uploaded(''),
      'p/a b/': uploaded(''),
      'p/a b/007': uploaded('same'),
      'p/empty': uploaded(''),
      'p/edited': uploaded('old'),
      'p/grown': uploaded('short'),
      'p/only there': uploaded('y'),
      'p/slash/': uploaded('not a marker'),
      'p-other/a': uploaded('z'),
    };
    const { summary, found, heads } = await auditOf(files, objects, {
      pageSize: 2,
      options: { prefix: 'p' },
    });
    expect(summary).toEqual({
      'p/a b/007': 'same by etag',
      'p/empty': 'same by etag',
      'p/edited': 'different by etag',
      'p/grown': 'different by size',
      'p/only there': 'remote-only',
      'p/slash/': 'remote-only',
      'p/only here': 'local-only',
    });
    expect(found['p/grown'].reason).toBe('the file has 6 bytes and the object 5');
    expect(heads.map(({ key }) => key)).toEqual(['p/edited']);
  });

  it('hashes many files in few batches, and counts every byte', async () => {
    const keys = numberedKeys(100);
    const files = { ...Object.fromEntries(keys.map((key) => [key, key])), extra: 'abc' };
    const calls = [];
    const { results, pool } = await auditOf(files, new Map(keys.map((key) => [key, uploaded(key)])), {
      options: { onProgress: (...call) => calls.push(call) },
    });
    expect(results.filter(({ status }) => status === 'same')).toHaveLength(100);
    expect(pool.stats().batches).toBeLessThan(10);
    const bytes = keys.join('').length + 3;
    expect(calls.at(-1)).toEqual([bytes, bytes]);
  });

  it.each([true, false])(
    'errs in neither direction on random uploads (parts told: %s)',
    async (tellsParts) => {
      const sizes = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 4 });
      const uploads = fc.sample(fc.tuple(sizes, fc.boolean(), fc.boolean(), fc.nat()), {
        seed: 14,
        numRuns: 16,
      });
      const [files, objects] = [{}, {}];
      for (const [index, [partSizes, isKms, hasChecksum, bit]] of uploads.entries()) {
        const body = seededBytes(
          partSizes.reduce((sum, size) => sum + size),
          index,
        );
        const object = uploaded(body, { partSizes });
        if (isKms) Object.assign(object, { etag: `${NO_MD5}-${partSizes.length}`, headers: KMS });
        if (hasChecksum) object.checksums = { 'x-amz-checksum-sha256': sha256Composite(body, partSizes) };
        Object.assign(files, {
          [`intact/${index}`]: body,
          [`damaged/${index}`]: flipped(body, bit % body.length),
        });
        Object.assign(objects, { [`intact/${index}`]: object, [`damaged/${index}`]: object });
      }
      const { results } = await auditOf(files, objects, { tellsParts });
      const decided = results.filter(({ status }) => status !== 'unknown');
      expect(new Set(decided.map(({ key, status }) => `${dirname(key)} ${status}`))).toEqual(
        new Set(['intact same', 'damaged different']),
      );
      const decidable = uploads.filter(([, isKms, hasChecksum]) => !isKms || hasChecksum);
      // An ETag of one part can only match.
      const halves = decidable.filter(([partSizes, , hasChecksum]) => partSizes.length === 1 && !hasChecksum);
      if (tellsParts) expect(decided).toHaveLength(2 * decidable.length - halves.length);
    },
  );

  it('calls no file local-only when the listing breaks off', async () => {
    const intercept = (_, response, number) => number > 1 && response.writeHead(500).end();
    const { pool, bucket } = await mockStore(
      { a: uploaded('a'), b: uploaded('b') },
      { pageSize: 1, intercept },
    );
    const seen = [];
    const reading = async () => {
      for await (const result of audit(pool, bucket, { folder: folderOf({ a: 'a', b: 'b' }), retries: 0 }))
        seen.push(result);
    };
    await expect(reading()).rejects.toMatchObject({ code: 'REQUEST_FAILED' });
    expect(seen).toEqual([{ key: 'a', status: 'same', by: 'etag' }]);
  });

  it('can be aborted while it waits for the store', async () => {
    const controller = new AbortController();
    const intercept = ({ method }) => method === 'HEAD' && !controller.abort();
    await expect(
      auditOf({ a: 'new' }, { a: uploaded('old') }, { intercept, options: { signal: controller.signal } }),
    ).rejects.toMatchObject({ code: 'ABORTED' });
  });

  it('refuses bad arguments', async () => {
    const { pool, bucket } = await mockStore({});
    const folder = folderOf({ a: '' });
    for (const [code, ...args] of [
      ['INVALID_OPTION', bucket, bucket, { folder }],
      ['INVALID_OPTION', pool, bucket],
      ['INVALID_OPTION', pool, bucket, {}],
      ['INVALID_BUCKET', pool, undefined, { folder }],
      ['INVALID_PART_SIZE', pool, bucket, { folder, partSize: 0 }],
      ['FILE_NOT_FOUND', pool, bucket, { folder: join(folder, 'missing') }],
      ['INVALID_INPUT', pool, bucket, { folder: '/dev/null' }],
      ['INVALID_OPTION', pool, undefined, { folder, listing: [], preferChecksums: true }],
    ])
      await expect(collect(audit(...args))).rejects.toMatchObject({ code });
  });
});

describe('an object in parts', () => {
  it.each([
    ['even parts', [1000, 1000, 500]],
    ['uneven parts', [700, 1100, 300, 400]],
    ['uneven parts that could have been even', [1000, 700, 800]],
    ['an empty last part', [1250, 1250, 0]],
  ])('is decided by the sizes that the server tells: %s', async (_, partSizes) => {
    const { both } = await intactAndDamaged(BODY, uploaded(BODY, { partSizes }));
    expect(both).toEqual(['same by etag', 'different by etag']);
  });

  it('costs one question about its parts if they are even', async () => {
    const { heads } = await auditOf(
      { a: BODY },
      { a: uploaded(BODY, { partSizes: [600, 600, 600, 600, 100] }) },
    );
    expect(heads.flatMap(({ query }) => query.partNumber ?? [])).toEqual(['1']);
  });

  it('is never different on a guess, be it ours or the one given', async () => {
    const object = uploaded(BODY, { partSizes: [1111, 1111, 278] });
    expect((await intactAndDamaged(BODY, object, { tellsParts: false })).both).toEqual([
      'unknown',
      'unknown',
    ]);
    const { both, found } = await intactAndDamaged(BODY, object, {
      tellsParts: false,
      options: { partSize: 1111 },
    });
    expect(both).toEqual(['same by etag', 'unknown']);
    expect(found.damaged.reason).toBe('no part size that was tried gives the ETag, of 3 parts');
  });

  it('does not take the whole length for a part, even with a count', async () => {
    const object = uploaded(BODY, { partSizes: [1300, 1200], headers: { 'x-amz-mp-parts-count': 2 } });
    expect((await auditOf({ a: BODY }, { a: object }, { tellsParts: false })).summary).toEqual({
      a: 'unknown',
    });
  });

  it('is guessed from the size that last matched', async () => {
    // 1 MiB is guessed first, and is wrong.
    const body = seededBytes(2_000_000);
    const object = uploaded(body, { partSizes: [1_000_000, 1_000_000] });
    const keys = numberedKeys(5);
    const { results, pool, heads } = await auditOf(
      Object.fromEntries(keys.map((key) => [key, body])),
      new Map(keys.map((key) => [key, object])),
      { tellsParts: false },
    );
    expect(results.map(({ status }) => status)).toEqual(keys.map(() => 'same'));
    expect(pool.stats().bytesHashed / body.length).toBe(keys.length + 1);
    expect(new Set(heads.map(({ key }) => key)).size).toBe(1);
  });

  it('is asked about when the size that last matched fails, and is read no more than it must be', async () => {
    const inParts = (...partSizes) => uploaded(BODY, { partSizes });
    const objects = { a: inParts(1500, 1000), b: inParts(2000, 500), c: inParts(1500, 1000) };
    const { summary, pool } = await auditOf({ a: BODY, b: BODY, c: flipped(BODY) }, objects);
    expect(summary).toEqual({ a: 'same by etag', b: 'same by etag', c: 'different by etag' });
    expect(pool.stats().bytesHashed / BODY.length).toBe(4);
  });

  it('is not asked about for long, if the server never tells', async () => {
    const keys = numberedKeys(40);
    const { heads } = await auditOf(
      Object.fromEntries(keys.map((key) => [key, 'new'])),
      new Map(keys.map((key) => [key, uploaded('old', { partSizes: [2, 1] })])),
      { tellsParts: false },
    );
    expect(heads.filter(({ query }) => query.partNumber).length).toBeLessThan(30);
  });
});

describe('an ETag that cannot decide', () => {
  it.each([
    ['KMS', KMS],
    ['KMS', { 'x-amz-server-side-encryption': 'aws:kms:dsse' }],
    ["customer's key", { 'x-amz-server-side-encryption-customer-algorithm': 'AES256' }],
    ['directory bucket', { 'x-amz-storage-class': 'EXPRESS_ONEZONE' }],
  ])('is unknown: %s', async (words, headers) => {
    const inParts = uploaded(BODY, { partSizes: [1500, 1000] });
    const objects = {
      a: { size: 2500, etag: NO_MD5, headers },
      b: { ...inParts, etag: `${NO_MD5}-2`, headers },
    };
    const unknown = { status: 'unknown', reason: expect.stringContaining(words) };
    expect((await auditOf({ a: BODY, b: BODY }, objects)).found).toEqual({ a: unknown, b: unknown });
  });

  it("still decides under S3's own keys", async () => {
    const object = uploaded(BODY, { headers: { 'x-amz-server-side-encryption': 'AES256' } });
    expect((await intactAndDamaged(BODY, object)).both).toEqual(['same by etag', 'different by etag']);
  });

  it.each([
    [400, 'REQUEST_REFUSED'],
    [403, 'ACCESS_DENIED'],
    [404, 'REQUEST_REFUSED'],
    [500, 'REQUEST_FAILED'],
  ])('is unknown when the HEAD gets %i, and the rest go on', async (status, code) => {
    const intercept = ({ method }, response) => method === 'HEAD' && response.writeHead(status).end();
    const { both, found } = await intactAndDamaged(BODY, uploaded(BODY), {
      intercept,
      options: { retries: 0 },
    });
    expect(both).toEqual(['same by etag', 'unknown']);
    expect(found.damaged).toMatchObject({ code, reason: expect.stringContaining(`HTTP ${status}`) });
  });

  it('ends the audit when every HEAD fails', async () => {
    const keys = numberedKeys(40);
    const intercept = ({ method }, response) => method === 'HEAD' && response.writeHead(503).end();
    const files = Object.fromEntries(keys.map((key) => [key, 'new']));
    const objects = new Map(keys.map((key) => [key, uploaded('old')]));
    await expect(auditOf(files, objects, { intercept, options: { retries: 0 } })).rejects.toMatchObject({
      code: 'REQUEST_FAILED',
    });
  });

  it('is unknown when the object is replaced after it was listed', async () => {
    const object = uploaded('old', { headers: { etag: `"${uploaded('new').etag}"` } });
    expect((await auditOf({ a: 'new' }, { a: object })).found.a).toEqual({
      status: 'unknown',
      reason: expect.stringContaining('changed since it was listed'),
    });
  });

  it('sends no HEAD for a key whose dots fetch would fold', async () => {
    const options = { prefix: 'a/../' };
    const { found, heads } = await auditOf({ b: 'new' }, { 'a/../b': uploaded('old') }, { options });
    expect(found['a/../b']).toMatchObject({ status: 'unknown', code: 'UNSUPPORTED' });
    expect(heads).toEqual([]);
  });
});

describe('a stored checksum', () => {
  it.each([
    ['sha256', createHash('sha256').update(CHECK).digest('hex')],
    ['sha1', createHash('sha1').update(CHECK).digest('hex')],
    ['crc32', 'cbf43926'],
    ['crc32c', 'e3069283'],
    ['crc64nvme', 'ae8b14860a799888'],
  ])('decides under KMS: %s', async (name, hex) => {
    const checksums = { [`x-amz-checksum-${name}`]: base64(hex) };
    const { both } = await intactAndDamaged(CHECK, { size: 9, etag: NO_MD5, headers: KMS, checksums });
    expect(both).toEqual([`same by ${name}`, `different by ${name}`]);
  });

  it('of the whole object decides where the parts are not told', async () => {
    const checksums = { 'x-amz-checksum-crc32': base64('cbf43926'), 'x-amz-checksum-type': 'FULL_OBJECT' };
    const object = uploaded(CHECK, { partSizes: [2, 6, 1], checksums });
    const { both } = await intactAndDamaged(CHECK, object, { tellsParts: false });
    expect(both).toEqual(['same by crc32', 'different by crc32']);
  });

  it('of the parts decides if they are told, and can only match if they are guessed', async () => {
    const partSizes = [1250, 1250];
    const checksums = { 'x-amz-checksum-sha256': sha256Composite(BODY, partSizes) };
    const object = { size: 2500, etag: `${NO_MD5}-2`, partSizes, headers: KMS, checksums };
    const same = 'same by sha256-composite';
    expect((await intactAndDamaged(BODY, object)).both).toEqual([same, 'different by sha256-composite']);
    expect((await intactAndDamaged(BODY, object, { tellsParts: false })).both).toEqual([same, 'unknown']);
  });

  it.each([
    ['in hex', NO_MD5, { 'x-amz-checksum-crc32': 'cbf43926' }],
    ['of either kind', `${NO_MD5}-2`, { 'x-amz-checksum-crc32': base64('00000001') }],
  ])('is no evidence when it is %s', async (_, etag, checksums) => {
    const { both } = await intactAndDamaged(CHECK, { size: 9, etag, headers: KMS, checksums });
    expect(both).toEqual(['unknown', 'unknown']);
  });

  it.each([
    ['cos', 'x-cos-hash-crc64ecma'],
    ['ks3', 'x-kss-checksum-crc64ecma'],
    ['oss', 'x-oss-hash-crc64ecma'],
  ])('decides on %s, whatever the ETag', async (provider, header) => {
    for (const etag of [NO_MD5, `${NO_MD5}-3`, 'not an MD5']) {
      const object = { size: 9, etag, headers: { [header]: CRC64_XZ } };
      const { both } = await intactAndDamaged(CHECK, object, { provider });
      expect(both).toEqual(['same by crc64ecma', 'different by crc64ecma']);
    }
  });

  it("is missed for oss's appended objects, whose ETag is no MD5", async () => {
    const typed = (type) => ({ size: 9, etag: NO_MD5.toUpperCase(), headers: { 'x-oss-object-type': type } });
    const objects = { a: typed('Appendable'), b: typed('Normal') };
    const { summary } = await auditOf({ a: CHECK, b: CHECK }, objects, { provider: 'oss' });
    expect(summary).toEqual({ a: 'unknown', b: 'different by etag' });
  });

  it('is not needed on wos, where an ETag decides', async () => {
    const { both } = await intactAndDamaged(BODY, uploaded(BODY), { provider: 'wos' });
    expect(both).toEqual(['same by etag', 'different by etag']);
  });
});

describe('the folder', () => {
  it('has its links followed, and what cannot be read is unknown with all below it', async () => {
    const folder = folderOf({ 'real/a': 'a' });
    symlinkSync('real', join(folder, 'linked'));
    symlinkSync('..', join(folder, 'real/up'));
    symlinkSync('nowhere', join(folder, 'dangling'));
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    const objects = {
      'real/a': uploaded('a'),
      'linked/a': uploaded('a'),
      'dangling/b': uploaded('b'),
      pipe: uploaded(''),
    };
    const { results } = await auditOf(folder, objects);
    expect(Object.fromEntries(results.map(({ key, status, code }) => [key, code ?? status]))).toEqual({
      'real/a': 'same',
      'linked/a': 'same',
      'real/up': 'NOT_A_FILE',
      'linked/up': 'NOT_A_FILE',
      pipe: 'NOT_A_FILE',
      dangling: 'FILE_NOT_FOUND',
      'dangling/b': 'FILE_NOT_FOUND',
    });
  });

  it('may change meanwhile: such files are unknown, and the rest go on', async () => {
    const folder = folderOf({ gone: BODY, grown: BODY, kept: BODY });
    const object = uploaded(BODY, { partSizes: [1500, 1000] });
    const intercept = ({ key, query }) => {
      if (key === 'gone' && query.partNumber) rmSync(join(folder, key));
      if (key === 'grown' && query.partNumber) appendFileSync(join(folder, key), '!');
    };
    const { found } = await auditOf(folder, { gone: object, grown: object, kept: object }, { intercept });
    expect(found).toMatchObject({
      gone: { status: 'unknown', code: 'FILE_NOT_FOUND' },
      grown: { status: 'unknown', code: 'FILE_CHANGED' },
      kept: { status: 'same' },
    });
  });

  it.runIf(process.platform === 'linux')('has its names compared by their bytes', async () => {
    const folder = folderOf({ 'e\u0301': 'x', '\ufffd': 'y' });
    writeFileSync(Buffer.concat([Buffer.from(`${folder}/`), Buffer.of(0xff)]), 'z');
    expect((await auditOf(folder, { '\u00e9': uploaded('x'), '\ufffd': uploaded('y') })).results).toEqual([
      { key: '\u00e9', status: 'remote-only', reason: expect.stringContaining('NFD') },
      { key: '\ufffd', status: 'same', by: 'etag' },
      { key: 'e\u0301', status: 'local-only' },
      { key: '\ufffd', status: 'local-only', reason: expect.stringContaining('not UTF-8') },
    ]);
  });
});

describe('what is audited', () => {
  it('is chosen by patterns on both sides', async () => {
    const folder = folderOf({
      'a.jpg': 'a',
      'b/.DS_Store': 'x',
      'b/c.jpg': 'c',
      'cache/d.jpg': 'd',
      'e.txt': 'e',
    });
    symlinkSync('nowhere', join(folder, 'cache/dangling'));
    const objects = { 'p/a.jpg': uploaded('a'), 'p/cache/f.jpg': uploaded('f'), 'p/g.txt': uploaded('g') };
    const options = { prefix: 'p', include: ['*.jpg'], exclude: ['cache'] };
    expect((await auditOf(folder, objects, { options })).summary).toEqual({
      'p/a.jpg': 'same by etag',
      'p/b/c.jpg': 'local-only',
    });
  });

  it.each([
    ['p/', { 'p/a': 'same by etag' }],
    ['p/b', { 'p/b': 'different by etag' }],
    ['p/c', { 'p/c': 'local-only' }],
    ['', { a: 'local-only' }],
  ])('may be one file: at "%s"', async (prefix, summary) => {
    const objects = {
      'p/a': uploaded('a'),
      'p/a2': uploaded('a'),
      'p/b': uploaded('b'),
      'p/c/d': uploaded('a'),
    };
    const file = join(folderOf({ a: 'a', other: '' }), 'a');
    expect((await auditOf(file, objects, { options: { prefix } })).summary).toEqual(summary);
  });

  it('is not read to its end before a refusal comes', async () => {
    // Each level doubles the paths, so this folder has a thousand million files.
    const folder = folderOf(
      Object.fromEntries(Array.from({ length: 31 }, (_, level) => [`${level}/file`, ''])),
    );
    for (let level = 0; level < 30; level++)
      for (const name of ['a', 'b']) symlinkSync(`../${level + 1}`, join(folder, `${level}/${name}`));
    const target = { credentials: { accessKeyId: 'wrong', secretAccessKey: 'wrong' } };
    const options = { signal: AbortSignal.timeout(10_000) };
    await expect(auditOf(join(folder, '0'), {}, { target, options })).rejects.toMatchObject({
      code: 'ACCESS_DENIED',
    });
  });
});

describe('a listing', () => {
  const offline = (files, listing) =>
    collect(audit(openPool({ threads: 0 }), undefined, { folder: folderOf(files), listing }));

  it('stands in for the bucket, in any order, and nothing is sent', async () => {
    const old = uploaded('old');
    const listing = [
      { key: 'p/silent', ...old },
      { key: 'p/plain', ...old, encrypted: false },
      { key: 'p/kms', ...old, encrypted: true },
      { key: 'p/no size', etag: `"${uploaded('new').etag.toUpperCase()}"` },
      { key: 'p/no etag', size: 3 },
      { key: 'p/parts', ...uploaded('new', { partSizes: [2, 1] }) },
      { key: 'elsewhere', ...old },
    ];
    const folder = folderOf(Object.fromEntries(listing.slice(0, -1).map(({ key }) => [key.slice(2), 'new'])));
    const { summary, requests } = await auditOf(folder, {}, { options: { listing, prefix: 'p/' } });
    expect(summary).toEqual({
      'p/silent': 'unknown',
      'p/plain': 'different by etag',
      'p/kms': 'unknown',
      'p/no size': 'same by etag',
      'p/no etag': 'unknown',
      'p/parts': 'same by etag',
    });
    expect(requests).toEqual([]);
  });

  it('may reuse its row', async () => {
    function* rows() {
      const row = {};
      for (const key of ['a', 'b']) yield Object.assign(row, { key }, uploaded(key));
    }
    expect(summaryOf(await offline({ a: 'a', b: 'b' }, rows()))).toEqual({
      a: 'same by etag',
      b: 'same by etag',
    });
  });

  it.each([
    ['Row 2 of the listing: size', [{ key: 'b' }, { key: 'a', size: '1' }]],
    ['Row 1 of the listing: expected an object', ['a']],
    ['"a" twice', [{ key: 'a' }, { key: 'a' }]],
  ])('is refused: %s', async (words, listing) => {
    await expect(offline({ a: 'a' }, listing)).rejects.toMatchObject({
      code: 'INVALID_INPUT',
      message: expect.stringContaining(words),
    });
  });
});
