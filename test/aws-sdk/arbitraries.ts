import fc from 'fast-check';
import { key, sessionToken, text } from '../support/arbitraries.js';
import { credentials } from '../support/fixtures.js';

const one = fc.constantFrom;
const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
/** Up to `most` of the fields. */
const few = (fields, most) =>
  fc
    .shuffledSubarray(Object.keys(fields), { maxLength: Math.min(most, Object.keys(fields).length) })
    .chain((names) =>
      fc.record(Object.fromEntries(names.map((name) => [name, fields[name]])), { noNullPrototype: true }),
    );
const each = (names, value) => Object.fromEntries(names.split(/\s+/).map((name) => [name, value]));

const ascii = fc.stringMatching(/^[!-~]([ -~]{0,12}( {2,3})?[!-~])?$/);
const count = fc.integer({ min: 0, max: 10_000 });
const day = fc.date({ min: new Date('1971-01-01'), max: new Date('2200-01-01'), noInvalidDate: true });
const lifetime = fc.integer({ min: 1, max: 604_800 });
const checksumSetting = one('WHEN_REQUIRED', 'WHEN_SUPPORTED');

const address = fc.oneof(
  some({ useDualstackEndpoint: fc.boolean(), useFipsEndpoint: fc.boolean(), forcePathStyle: fc.boolean() }),
  some({ useDualstackEndpoint: fc.boolean(), useAccelerateEndpoint: fc.boolean() }),
  some({
    forcePathStyle: fc.boolean(),
    endpoint: one(
      'http://127.0.0.1:9000',
      'http://localhost:4566',
      'http://[::1]:9000',
      'https://s3.example.com:443',
      'https://s3.example.com/base/path',
      'https://0123456789abcdef.r2.cloudflarestorage.com/',
    ),
  }),
);

const settings = (where) =>
  fc
    .tuple(
      where,
      sessionToken,
      some({
        region: one('us-east-1', 'us-west-2', 'us-gov-west-1', 'ap-southeast-2', 'aws-global'),
        requestChecksumCalculation: checksumSetting,
        responseChecksumValidation: checksumSetting,
        systemClockOffset: one(0, 1500, -3_600_000),
      }),
    )
    .map(([first, token, rest]) => ({
      ...first,
      ...rest,
      credentials: { ...credentials, sessionToken: token },
    }));

const READ = {
  ...each('VersionId ResponseContentDisposition ResponseContentType ResponseCacheControl', text),
  ...each('ResponseContentEncoding ResponseContentLanguage ExpectedBucketOwner', text),
  ...each('Range IfMatch IfNoneMatch', ascii),
  ...each('IfModifiedSince IfUnmodifiedSince ResponseExpires', day),
  PartNumber: count,
  ChecksumMode: one('ENABLED'),
  RequestPayer: one('requester', undefined),
};
const BODY = {
  ...each('ContentMD5 ChecksumCRC32 ChecksumCRC32C ChecksumSHA1 ChecksumSHA256', ascii),
  ContentLength: count,
  Body: one(''),
  ChecksumAlgorithm: one('CRC32', 'CRC32C', 'SHA1', 'SHA256'),
};
const FIELDS = {
  GetObject: READ,
  HeadObject: READ,
  PutObject: {
    ...BODY,
    ...each('ContentType CacheControl Tagging WebsiteRedirectLocation GrantRead', text),
    ContentDisposition: fc.oneof(
      ascii,
      ascii.map((name) => `${name}é云`),
    ),
    ...each('ContentEncoding ContentLanguage SSEKMSKeyId IfNoneMatch', ascii),
    ...each('ACL StorageClass ServerSideEncryption ObjectLockMode', ascii),
    BucketKeyEnabled: fc.boolean(),
    Expires: day,
    Metadata: fc.dictionary(one('a', 'Owner', 'user-id', 'b_1'), text, { noNullPrototype: true }),
  },
  DeleteObject: { VersionId: text, MFA: ascii, IfMatch: ascii, BypassGovernanceRetention: fc.boolean() },
  UploadPart: BODY,
};
const REQUIRED = { UploadPart: { UploadId: key, PartNumber: fc.integer({ min: 1, max: 10_000 }) } };

const call = (required, optionalOf) =>
  one(...Object.keys(FIELDS)).chain((name) =>
    fc
      .tuple(fc.record({ ...REQUIRED[name], ...required }), optionalOf(name))
      .map(([first, rest]) => ({ name, input: { ...first, ...rest } })),
  );

const headerSet = (...names) => fc.subarray(names).map((chosen) => new Set(chosen));
const awkwardKey = fc.oneof(
  key,
  one('.', '..', '/', '//', 'a/', '/a', '../a', 'a/./b/..', ' ', '$&', '{Key+}'),
);

/** All of these must take the fast path. */
export const usual = {
  settings: settings(address),
  call: call({ Bucket: one('photos', 'my-bucket-1', '0123'), Key: awkwardKey }, (name) =>
    few(FIELDS[name], 4),
  ),
  options: some({
    expiresIn: fc.oneof(lifetime, lifetime.map(String)),
    signingDate: day.chain((moment) =>
      one(
        moment,
        moment.getTime() / 1000,
        String(Math.floor(moment.getTime() / 1000)),
        moment.toISOString(),
        moment.toUTCString(),
      ),
    ),
  }),
};

const oddValue = fc.oneof(
  text,
  one(
    undefined,
    null,
    '',
    ' ',
    ' a ',
    'a\nb',
    'é',
    'a\u00a0\u3000b\u2028',
    '\ud800',
    0,
    -0,
    -1,
    1.5,
    1e21,
    Number.NaN,
    7,
    '7',
    true,
    false,
  ),
  one(new Date(0), new Date(Number.NaN), new Date('0099-01-01'), new Date(8e15), ['a', 'b'], {}, { a: 'b' }),
);
const oddFields = {
  ...each(
    'Body SSECustomerKey SSECustomerAlgorithm Unknown',
    one('0123456789abcdef0123456789abcdef', undefined, null, ''),
  ),
  ObjectLockRetainUntilDate: day,
  Metadata: fc.dictionary(one('a', 'A', '', 'a b', 'é', 'z', '[', '__proto__'), oddValue),
};

/** These may take either path, or fail. */
export const odd = {
  settings: settings(
    few(
      {
        ...each('useDualstackEndpoint useFipsEndpoint useAccelerateEndpoint forcePathStyle', fc.boolean()),
        ...each('useArnRegion useGlobalEndpoint bucketEndpoint disableHostPrefix tls', fc.boolean()),
        uriEscapePath: fc.boolean(),
        endpoint: one(
          'https://s3.example.com/a%20b/',
          'https://S3.Example.com:8443/a//b',
          'https://s3.example.com/?a=b',
          'https://user:word@s3.example.com',
          'https://bücher.example',
          'example',
        ),
      },
      2,
    ),
  ),
  call: call(
    {
      Bucket: one(
        ...[
          'photos',
          'photos',
          'photos',
          'with.dots',
          'Upper_Case',
          'ab',
          '10.0.0.1',
          'a b',
          'a/b',
          'a?b',
          'é',
          '..',
          '',
        ],
        'https://bucket.example.com',
        'arn:aws:s3:us-west-2:123456789012:accesspoint/point',
        'arn:aws:s3-object-lambda:eu-west-1:123456789012:accesspoint/point',
        'arn:aws:s3::123456789012:accesspoint/mfzwi23gnjvgw.mrap',
        undefined,
      ),
      Key: fc.oneof(
        { arbitrary: awkwardKey, weight: 6 },
        { arbitrary: one('', 'k'.repeat(1025), '\udc00', 7, null, undefined), weight: 1 },
      ),
    },
    (name) => few({ ...each(Object.keys(FIELDS[name]).join(' '), oddValue), ...oddFields }, 2),
  ),
  options: few(
    {
      expiresIn: one(
        undefined,
        0,
        -1,
        1.5,
        '60',
        '060',
        '6e1',
        '',
        '604801',
        null,
        Number.NaN,
        604_800,
        604_801,
      ),
      signingDate: fc.oneof(
        day,
        one(undefined, 1_700_000_000, '2024-01-02T03:04:05Z', new Date(-1), new Date(Number.NaN)),
        one(0, -0.0001, 1.7e12, '0', '', ' 1700000000', '1e9', '2024', 'March 4, 2024 10:00', 'soon', null),
      ),
      signingRegion: one('eu-north-1', '*', '', 'a/b', undefined),
      signingService: one('s3-outposts', '', undefined),
      signableHeaders: headerSet('content-type', 'cache-control', 'user-agent'),
      unsignableHeaders: headerSet('host', 'range', 'content-length'),
      hoistableHeaders: headerSet('x-amz-server-side-encryption', 'content-md5'),
      unhoistableHeaders: headerSet(
        'x-amz-meta-a',
        'x-amz-acl',
        'x-amz-checksum-crc32',
        'x-amz-content-sha256',
      ),
      unknown: one(1),
    },
    2,
  ),
};

/** One thing in which a client may differ from another. Each makes what the client is given anew. */
export const DIFFERENCES = {
  nothing: () => ({}),
  'its keys': () => ({ credentials: { accessKeyId: 'OTHER', secretAccessKey: 'other' } }),
  'its secret': () => ({ credentials: { ...credentials, secretAccessKey: 'other' } }),
  'a token': () => ({ credentials: { ...credentials, sessionToken: 'token' } }),
  'its region': () => ({ region: 'us-west-2' }),
  'a FIPS region': () => ({ region: 'us-west-2-fips' }),
  'a function for its region': () => ({ region: async () => 'eu-north-1' }),
  'an endpoint': () => ({ endpoint: 'https://a.example.com' }),
  "an endpoint's port": () => ({ endpoint: 'https://a.example.com:8443' }),
  "an endpoint's path": () => ({
    endpoint: { protocol: 'https:', hostname: 'a.example.com', path: '/base' },
  }),
  'an endpoint with headers': () => ({
    endpoint: { url: new URL('https://a.example.com'), headers: { 'x-amz-a': ['b'] } },
  }),
  'path style': () => ({ forcePathStyle: true }),
  'a function for path style': () => ({ forcePathStyle: async () => true }),
  acceleration: () => ({ useAccelerateEndpoint: true }),
  'dual stack': () => ({ useDualstackEndpoint: true }),
  FIPS: () => ({ useFipsEndpoint: true }),
  'a bucket as the endpoint': () => ({ bucketEndpoint: true }),
  'its request checksums': () => ({ requestChecksumCalculation: 'WHEN_REQUIRED' }),
  'its response checksums': () => ({ responseChecksumValidation: 'WHEN_REQUIRED' }),
  'an escaped path': () => ({ uriEscapePath: true }),
  'a default that undefined hides': () => ({ uriEscapePath: undefined }),
  'its attempts and its log': () => ({
    maxAttempts: 7,
    logger: { debug() {}, info() {}, warn() {}, error() {} },
  }),
  'HTTP/2': () => ({ requestHandler: { handle() {}, metadata: { handlerProtocol: 'h2' } } }),
  'its base64': () => ({ base64Encoder: (bytes) => Buffer.from(bytes).toString('hex') }),
  'its authentication schemes': () => ({ httpAuthSchemes: [] }),
  'an extension': () => ({
    extensions: [{ configure: (settings) => settings.setRegion(async () => 'ca-central-1') }],
  }),
  'a retry strategy that moves the request': () => ({
    retryStrategy: {
      retry(next, args) {
        args.request.query.replica = '2';
        return next(args);
      },
    },
  }),
};
