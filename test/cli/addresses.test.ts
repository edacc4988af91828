import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { expect, it } from 'vitest';
import { looksLikeAddress, parseAddress } from '../../src/lists/addresses/address.js';
import { credentials } from '../support/fixtures.js';

const S3 = { provider: 's3', region: 'eu-west-1' };
const AZURE = { provider: 'azure', endpoint: 'https://example.blob.core.windows.net' };
const MINIO = { ...S3, endpoint: 'http://minio.test:9000/store', bucket: 'photos' };

it.each([
  ['s3://photos/a b+%20?#', S3, 'a b+%20?#'],
  ['S3://photos/a', S3, 'a'],
  [' s3a://photos//a ', S3, '/a '],
  ['s3://photos', S3, ''],
  ['s3://photos/a', { provider: 'cos' }, 'a'],
  ['cosn://photos/a', { provider: 'cos' }, 'a'],
  ['ks3://photos/a', { ...S3, endpoint: 'https://ks3-cn-beijing.ksyuncs.com' }, 'a'],
  ['oss://photos/a', {}, 'a'],
  ['gs://photos/a', {}, 'a'],
  ['https://storage.googleapis.com/photos/a+b?X-Goog-Date=1&X-Goog-Signature=x', {}, 'a+b'],
  ['https://storage.cloud.google.com/photos/a?authuser=1', { provider: 'gcs', region: 'auto' }, 'a'],
  ['https://photos.storage.googleapis.com/a', { ...S3, endpoint: 'https://storage.googleapis.com' }, 'a'],
  ['https://storage.googleapis.com/download/storage/v1/b/photos/o/a%2Fb', {}, 'a/b'],
  ['https://photos.storage.googleapis.com/storage/v1/b/x/o/y', {}, 'storage/v1/b/x/o/y'],
  ['gs://photos/take#2', {}, 'take#2'],
  ['az://photos/a', AZURE, 'a'],
  ['abfss://photos@example.dfs.core.windows.net/a%20b', AZURE, 'a%20b'],
  ['https://example.blob.core.windows.net/photos/a%20b?sv=2025-07-05&se=1&sr=b&sp=r&sig=x', AZURE, 'a b'],
  ['arn:aws-cn:s3:::photos/a/b', S3, 'a/b'],
  ['https://photos.s3.eu-west-1.amazonaws.com/a/../my+dog%2B.jpg', S3, 'a/../my dog+.jpg'],
  ['HTTPS://S3-EU-WEST-1.amazonaws.com:443/photos/a', S3, 'a'],
  ['http://photos.s3.amazonaws.com/a?AWSAccessKeyId=A&Expires=1&Signature=x', S3, 'a'],
  ['https://photos.cos.ap-beijing.myqcloud.com/a+b?q-ak=A&q-signature=x', {}, 'a+b'],
  ['https://photos.ks3-cn-hk-1.ksyuncs.com/%2Fa', { provider: 'ks3', region: 'HONGKONG' }, '/a'],
  ['https://photos.s3-cn-south-1.wcsapi.com/a', { provider: 'wos', region: 'cn-south-1' }, 'a'],
  ['https://photos.oss-cn-hangzhou-internal.aliyuncs.com/a', {}, 'a'],
  ['https://photos.cn-hangzhou.oss.aliyuncs.com/a', { provider: 'oss', region: 'cn-hangzhou' }, 'a'],
  [
    'https://photos.bucket.vpce-1a.s3.eu-west-1.vpce.amazonaws.com/a+b',
    { ...S3, endpoint: 'https://bucket.vpce-1a.s3.eu-west-1.vpce.amazonaws.com' },
    'a b',
  ],
  ['http://minio.test:9000/store/photos/a', MINIO, 'a'],
  ['http://photos.minio.test:9000/store/a', MINIO, 'a'],
])('reads %s', (text, site, key) => {
  const address = parseAddress(text, site);
  expect([looksLikeAddress(text), address.bucket, address.key, address.query]).toEqual([
    true,
    'photos',
    key,
    undefined,
  ]);
});

it.each([
  {},
  { forcePathStyle: true },
  { useDualstackEndpoint: true },
  { useAccelerateEndpoint: true },
  { region: 'us-east-2', useFipsEndpoint: true, useDualstackEndpoint: true },
  { region: 'cn-north-1' },
  { region: 'us-iso-east-1' },
])('reads what the AWS SDK presigns with %j', async (settings) => {
  const { region } = { ...S3, ...settings };
  const client = new S3Client({ region, credentials: { ...credentials, sessionToken: 't' }, ...settings });
  const input = { Bucket: 'photos', Key: 'a b+%20/é?#.txt', VersionId: 'v+1' };
  const url = await getSignedUrl(client, new GetObjectCommand(input));
  const { bucket, key, query } = parseAddress(url, { provider: 's3', region });
  expect([bucket, key, query]).toEqual([input.Bucket, input.Key, { versionId: input.VersionId }]);
});

it('takes an access point for the bucket', () => {
  const bucket = 'arn:aws:s3:eu-west-1:123456789012:accesspoint/photos';
  for (const text of [`${bucket}/object/a/b`, `s3://${bucket}/a/b`])
    expect(parseAddress(text, S3)).toEqual({ bucket, key: 'a/b' });
});

it.each(['outpost/op-01ac5d28a6a232904/accesspoint/ap', 'outpost:op-01ac5d28a6a232904:accesspoint:ap'])(
  'takes %s for the bucket',
  (resource) => {
    const bucket = `arn:aws:s3-outposts:us-west-2:123456789012:${resource}`;
    for (const text of [`${bucket}/object/a/accesspoint/b`, `s3://${bucket}/a/accesspoint/b`])
      expect(parseAddress(text, S3)).toEqual({ bucket, key: 'a/accesspoint/b' });
  },
);

it("reads a URL on OSS's endpoint for S3's signatures", () => {
  expect(parseAddress('https://bkt.s3.oss-cn-hangzhou.aliyuncs.com/k')).toEqual({
    provider: 's3',
    endpoint: 'https://s3.oss-cn-hangzhou.aliyuncs.com',
    region: 'cn-hangzhou',
    bucket: 'bkt',
    key: 'k',
  });
});

it.each([{ endpoint: 'https://files.test/all' }, { ...MINIO, publicUrl: 'https://files.test/all' }])(
  'takes the rest of the path as the key with %j',
  (site) => {
    expect(parseAddress('https://files.test/all/photos/a', site)).toEqual({ key: 'photos/a' });
  },
);

it.each(['a.jpg', 'a/s3://b', 'arn:a', 'C://a', '10:11 a'])('leaves %s as a key', (text) => {
  expect([looksLikeAddress(text), parseAddress(text, S3)]).toEqual([false, undefined]);
});

it.each([
  ['https://photos.s3.us-east-2.amazonaws.com/a', S3, /--region us-east-2/],
  ['https://photos.s3.eu-west-1.amazonaws.com/a', MINIO, /not under minio.test:9000/],
  ['https://photos.s3.eu-west-1.amazonaws.com.test/a?token=hidden', S3, /its --endpoint/],
  ['http://minio.test:9001/store/photos/a', MINIO, /its --endpoint/],
  ['https://photos-1.cos.ap-beijing.myqcloud.com/a', S3, /--provider cos/],
  ['https://ap-123456789012.s3-accesspoint.eu-west-1.amazonaws.com/a', S3, /its --endpoint/],
  ['cos://photos/a', S3, /--provider cos/],
  ['ftp://photos/a', S3, /"ftp:\/\/"/],
  ['gs://photos/a', S3, /--provider gcs/],
  ['https://other.blob.core.windows.net/photos/a', AZURE, /account other/],
  ['https://example.blob.core.chinacloudapi.cn/photos/a', AZURE, /its --endpoint/],
  ['https://example.z12.blob.storage.azure.net/photos/a', AZURE, /its --endpoint/],
  ['abfss://photos@other.dfs.core.windows.net/a', AZURE, /account other/],
  ['abfss://photos:hidden@example.dfs.core.windows.net/a', AZURE, /password/],
  ['s3a://id:hidden@photos/a', S3, /password/],
  ['https://photos.s3.amazonaws.com/100%', S3, /%25/],
  ['https://photos.s3.amazonaws.com/a#1.jpg', S3, /%23/],
])('refuses %s', (text, site, message) => {
  expect(() => parseAddress(text, site)).toThrow(message);
  expect(() => parseAddress(text, site)).not.toThrow(/hidden/);
});
