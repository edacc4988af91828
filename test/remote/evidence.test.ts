import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { hexDigest, MIB, numberedKeys, seededBytes } from '../support/fixtures.js';
import {
  auditOf,
  BODY,
  base64,
  CHECK,
  CRC64_XZ,
  intactAndDamaged,
  KMS,
  NO_MD5,
  sha256Composite,
} from './auditing.js';
import { splitInto, uploaded } from './mock-store.js';

const digest = (algorithm, body) => createHash(algorithm).update(body).digest('base64');
const decidedBy = (by) => [`same by ${by}`, `different by ${by}`];

describe('a stored checksum', () => {
  it.each([NO_MD5, `${NO_MD5}-1`, `${NO_MD5}-2`])('outranks the ETag %s', async (etag) => {
    const checksums = {
      'x-amz-checksum-sha256': digest('sha256', BODY),
      'x-amz-checksum-type': 'FULL_OBJECT',
    };
    const object = { size: 2500, etag, partSizes: [1500, 1000], checksums };
    expect((await intactAndDamaged(BODY, object)).both).toEqual(decidedBy('sha256'));
  });

  it('of parts outranks an ETag that is no MD5, where their sizes are guessed', async () => {
    const checksums = { 'x-amz-checksum-sha256': sha256Composite(BODY, [1250, 1250]) };
    const { both } = await intactAndDamaged(BODY, { size: 2500, etag: `${NO_MD5}-2`, checksums });
    expect(both).toEqual(['same by sha256-composite', 'unknown']);
  });

  // The xxHash values are those in the tests of AWS's own library, aws-checksums.
  it.each([
    ['sha512', hexDigest('sha512', 'Hello world')],
    ['md5', hexDigest('md5', 'Hello world')],
    ['xxhash64', 'c500b0c912b376d8'],
    ['xxhash3', 'b6acb9d84a38ff74'],
    ['xxhash128', '7351f89812f97382b91d05b31e04dd7f'],
  ])('decides under KMS: %s', async (name, hex) => {
    const checksums = { [`x-amz-checksum-${name}`]: base64(hex) };
    const { both } = await intactAndDamaged('Hello world', {
      size: 11,
      etag: NO_MD5,
      headers: KMS,
      checksums,
    });
    expect(both).toEqual(decidedBy(name));
  });

  it.each([1, 2])('can match where the store does not say whether it is of the %i parts', async (parts) => {
    const checksums = { 'x-amz-checksum-sha256': digest('sha256', BODY) };
    const { both } = await intactAndDamaged(BODY, { size: 2500, etag: `${NO_MD5}-${parts}`, checksums });
    expect(both).toEqual(['same by sha256', 'unknown']);
  });

  it('of parts may be a SHA-512', async () => {
    const partSizes = [1500, 1000];
    const digests = splitInto(BODY, partSizes).map((part) => createHash('sha512').update(part).digest());
    const checksums = { 'x-amz-checksum-sha512': `${digest('sha512', Buffer.concat(digests))}-2` };
    const object = { size: 2500, etag: `${NO_MD5}-2`, partSizes, headers: KMS, checksums };
    expect((await intactAndDamaged(BODY, object)).both).toEqual(decidedBy('sha512-composite'));
  });

  const large = seededBytes(MIB);
  it.each([
    ['sha512', NO_MD5, { 'x-amz-checksum-sha512': digest('sha512', large) }],
    ['md5', NO_MD5, { 'x-amz-checksum-md5': digest('md5', large) }],
    ['md5', `${NO_MD5}-3`, { 'x-amz-meta-md5chksum': digest('md5', large) }],
    ['md5', `${NO_MD5}-3`, { 'x-amz-meta-s3cmd-attrs': `gid:0/md5:${hexDigest('md5', large)}/mode:33188` }],
  ])('takes one read under KMS: %s, %s, %j', async (by, etag, checksums) => {
    let total;
    const options = { onProgress: (_, bytes) => (total = bytes) };
    const { both } = await intactAndDamaged(large, { size: MIB, etag, headers: KMS, checksums }, { options });
    expect([both, total]).toEqual([decidedBy(by), 2 * MIB]);
  });

  it("decides when another vendor's store is asked as S3", async () => {
    const object = { size: 9, etag: NO_MD5, headers: { 'x-oss-hash-crc64ecma': CRC64_XZ } };
    expect((await intactAndDamaged(CHECK, object)).both).toEqual(decidedBy('crc64ecma'));
  });

  it('is asked for in spite of the ETag with preferChecksums', async () => {
    // As two files with one MD5 would be stored.
    const objects = {
      twin: uploaded(BODY, { checksums: { 'x-amz-checksum-sha256': digest('sha256', 'the other') } }),
      plain: uploaded(BODY),
      secret: uploaded(BODY),
    };
    const files = { twin: BODY, plain: BODY, secret: BODY };
    const intercept = ({ key }, response) => key === 'secret' && response.writeHead(403).end();
    expect((await auditOf(files, objects, { intercept })).summary.twin).toBe('same by etag');
    const { summary } = await auditOf(files, objects, { intercept, options: { preferChecksums: true } });
    expect(summary).toEqual({ twin: 'different by sha256', plain: 'same by etag', secret: 'unknown' });
  });
});

describe('an ETag', () => {
  it('of one part can only match', async () => {
    const { both, found } = await intactAndDamaged(BODY, uploaded(BODY, { partSizes: [2500] }));
    expect(both).toEqual(['same by etag', 'unknown']);
    expect(found.damaged.reason).toContain('make up');
  });

  it.each([
    ['appendable on WOS', { headers: { 'x-wos-object-type': 'Appendable' } }, { provider: 'wos' }],
    ['appendable on OSS, as S3', { headers: { 'x-oss-object-type': 'Appendable' } }],
    ['listed as appendable', { listed: { Type: 'Appendable' } }],
    ['a link on OSS', { listed: { Type: 'Symlink', Size: 4 } }, { provider: 'oss' }],
    [
      'in a directory bucket',
      { headers: { 'x-amz-storage-class': 'ONEZONE_IA' } },
      { target: { bucket: 'photos--usw2-lax1-az1--x-s3' } },
    ],
  ])('says nothing of an object that is %s', async (_, traits, settings = {}) => {
    const { both } = await intactAndDamaged(BODY, { size: 2500, etag: NO_MD5, ...traits }, settings);
    expect(both).toEqual(['unknown', 'unknown']);
  });

  it('is taken from the HEAD where the listing has none', async () => {
    const { both } = await intactAndDamaged(BODY, uploaded(BODY, { listed: { ETag: '' } }));
    expect(both).toEqual(decidedBy('etag'));
  });

  it("that is known to be an MD5 is not overruled by an uploader's note", async () => {
    const object = uploaded('old', { headers: { 'x-amz-meta-md5chksum': digest('md5', 'new') } });
    expect((await auditOf({ a: 'new', b: 'old' }, { a: object, b: object })).summary).toEqual({
      a: 'unknown',
      b: 'same by etag',
    });
  });
});

it('says that an object of another size is stored compressed', async () => {
  const object = uploaded(gzipSync(BODY), { headers: { 'content-encoding': 'gzip' } });
  expect((await auditOf({ a: BODY }, { a: object })).found.a).toEqual({
    status: 'different',
    by: 'size',
    reason: expect.stringContaining('stored compressed, with gzip'),
  });
});

it('keeps its connections from one HEAD to the next', async () => {
  const keys = numberedKeys(40);
  const files = Object.fromEntries(keys.map((key) => [key, 'new']));
  const objects = new Map(keys.map((key) => [key, uploaded('old')]));
  const { heads } = await auditOf(files, objects, { options: { concurrency: 4 } });
  expect(heads).toHaveLength(40);
  expect(new Set(heads.map(({ socket }) => socket)).size).toBeLessThanOrEqual(5);
});
