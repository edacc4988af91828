import { inspect } from 'node:util';
import {
  BlobSASPermissions,
  BlobServiceClient,
  ContainerSASPermissions,
  generateAccountSASQueryParameters,
  generateBlobSASQueryParameters,
  StorageSharedKeyCredential,
} from '@azure/storage-blob';
import fc from 'fast-check';
import { verify } from 'signpool';
import { describe, expect, it } from 'vitest';
import * as any from '../support/arbitraries.js';
import { account, clouds, userDelegationKey } from '../support/clouds.js';
import { catchWarnings, date, ENGINES, openPool, parameter, seededBytes } from '../support/fixtures.js';

const SERVICE = 'https://example.blob.core.windows.net';
const sharedKey = new StorageSharedKeyCredential(account.accountName, account.accountKey);
const container = new BlobServiceClient(SERVICE, sharedKey).getContainerClient('photos');
const common = { version: '2025-07-05', expiresOn: new Date(date.getTime() + 3600_000) };
const allow = (letters) => ({ ...common, permissions: BlobSASPermissions.parse(letters) });
const open = (more, options) => openPool(options).bucket({ ...clouds.azure, ...more });
const withKeys = (credentials, more) => open({ credentials, ...more });

describe.each(ENGINES)('the %s engine', (engine) => {
  const oneLine = fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !/[\r\n]/.test(text));
  // The SDK's client cannot name a blob with a dot segment, or tell a leading slash from none.
  const name = any.key.filter((key) => !/\\|(?:^|\/)\.\.?(?:\/|$)|^\//.test(key));
  const items = fc.sample(
    fc.record({
      key: name,
      disposition: fc.option(oneLine, { nil: undefined }),
      method: fc.constantFrom('GET', 'HEAD', 'PUT', 'DELETE'),
    }),
    any.seeded(150),
  );
  const contentType = "text/plain; name=(é)!*'腾";

  it.each([
    ['an account key', clouds.azure, (blob, values) => blob.generateSasUrl(values)],
    [
      'a delegation key',
      clouds.azureDelegated,
      (blob, values) => blob.generateUserDelegationSasUrl(values, userDelegationKey),
    ],
  ])("gives the SDK's URLs with %s", async (_, target, bySdk) => {
    const letters = { GET: 'r', HEAD: 'r', PUT: 'w', DELETE: 'd' };
    const expected = await Promise.all(
      items.map(({ key, method, disposition }) =>
        bySdk(container.getBlobClient(key), {
          ...allow(letters[method]),
          contentType,
          contentDisposition: disposition,
        }),
      ),
    );
    const ours = items.map(({ disposition, ...item }) => ({
      ...item,
      query: { 'response-content-disposition': disposition },
    }));
    const options = { date, query: { 'response-content-type': contentType } };
    const bucket = openPool({ engine }).bucket(target);
    expect(await bucket.presignMany(ours, options)).toEqual(expected);
    expect(await bucket.presign(ours[0], options)).toBe(expected[0]);
  });

  it.each([1, 33, 65, 200])('signs as the SDK does with a key of %i bytes', async (length) => {
    const accountKey = seededBytes(length).toString('base64');
    const blobNames = ['/a//b', 'x'.repeat(1024), '腾'.repeat(341)];
    const urls = await open({ credentials: { ...account, accountKey } }, { engine }).presignMany(blobNames, {
      date,
    });
    const key = new StorageSharedKeyCredential('example', accountKey);
    expect(urls.map((url) => parameter(url, 'sig'))).toEqual(
      blobNames.map(
        (blobName) =>
          generateBlobSASQueryParameters({ ...allow('r'), containerName: 'photos', blobName }, key).signature,
      ),
    );
  });
});

const TIME = '2026-01-02T03:04:05.1234567Z';
const blob = container.getBlobClient('k');

it.each([
  [{ query: { versionId: TIME } }, blob.withVersion(TIME), allow('r')],
  [{ query: { versionid: TIME }, method: 'DELETE' }, blob.withVersion(TIME), allow('x')],
  [{ query: { snapshot: TIME }, method: 'DELETE' }, blob.withSnapshot(TIME), allow('d')],
  [
    { downloadAs: 'a (1).pdf' },
    blob,
    { ...allow('r'), contentDisposition: 'attachment; filename="a (1).pdf"' },
  ],
  [
    { query: { spr: 'https', sip: '192.0.2.1' } },
    blob,
    { ...allow('r'), protocol: 'https', ipRange: { start: '192.0.2.1' } },
  ],
  [{ expiresIn: 30 * 86_400 }, blob, { ...allow('r'), expiresOn: new Date('2026-04-03T05:06:07Z') }],
])("gives the SDK's URL for %j", async (item, client, values) => {
  const expected = await client.generateSasUrl(values);
  expect([
    await open().presign({ key: 'k', ...item }, { date }),
    ...(await open().presignMany(['k'], { date, ...item })),
  ]).toEqual([expected, expected]);
});

it('gives each item of a batch the least permission for its operation', async () => {
  const put = (comp) => ({ key: 'k', method: 'PUT', query: { comp } });
  const urls = await open().presignMany([
    put('block'),
    put('tags'),
    put('appendblock'),
    { root: true },
    { key: 'k' },
  ]);
  expect(urls.map((url) => parameter(url, 'sp') + parameter(url, 'sr'))).toEqual([
    'wb',
    'tb',
    'ab',
    'lc',
    'rb',
  ]);
});

it("gives the SDK's token to list a container", async () => {
  const expected = await container.generateSasUrl({
    ...common,
    permissions: ContainerSASPermissions.parse('l'),
  });
  expect(await open().presign({ root: true, query: { restype: 'container', comp: 'list' } }, { date })).toBe(
    expected.replace('?', '?restype=container&comp=list&'),
  );
});

it('starts a token that is signed for later', async () => {
  expect(parameter(await open().presign('k', { date: new Date('2999-01-01') }), 'st')).toBe(
    '2999-01-01T00:00:00Z',
  );
});

it.each([
  ['UNSUPPORTED', { headers: { 'x-ms-blob-type': 'BlockBlob' } }],
  ['UNSUPPORTED', { payloadHash: 'a'.repeat(64) }],
  ['UNSUPPORTED', { method: 'POST' }],
  ['UNSUPPORTED', { query: { 'response-expires': '0' } }],
  ['UNSUPPORTED', { key: undefined, root: true, method: 'PUT' }],
  ...['a\\b', 'a/../b', './a', 'a/.', 'secret\n\n\n\n2025-07-05\nb'].map((key) => ['INVALID_KEY', { key }]),
  ['INVALID_QUERY', { query: { SP: 'rwd' } }],
  ['INVALID_QUERY', { query: { versionId: '' } }],
  ['INVALID_QUERY', { query: { versionId: TIME, snapshot: TIME } }],
  ['INVALID_QUERY', { query: { rscd: 'inline' }, downloadAs: 'a' }],
  ['INVALID_QUERY', { query: { rscc: 'a\nb' } }],
])('gives %s for %j', async (code, item) => {
  await expect(open().presignMany(['fine', { key: 'k', ...item }])).rejects.toMatchObject({ code, index: 1 });
});

describe('credentials', () => {
  const keys = `AccountName=example;AccountKey=${account.accountKey}`;

  it.each([
    `DefaultEndpointsProtocol=https;${keys};EndpointSuffix=core.chinacloudapi.cn`,
    `DefaultEndpointsProtocol=http;${keys};BlobEndpoint=http://127.0.0.1:10000/example;`,
    'UseDevelopmentStorage=true',
  ])('are read as the SDK reads %#', async (connectionString) => {
    const client = BlobServiceClient.fromConnectionString(connectionString).getContainerClient('$web');
    const bucket = withKeys({ connectionString }, { bucket: '$web' });
    expect(bucket.target.url).toBe(`${client.url}/`);
    expect(await bucket.presign('k', { date })).toBe(
      await client.getBlobClient('k').generateSasUrl(allow('r')),
    );
  });

  it('from a function name the account, and so the host', async () => {
    const bucket = withKeys(async () => account);
    expect(await bucket.presign('k', { date })).toBe(await blob.generateSasUrl(allow('r')));
    expect(bucket.target.url).toBe(`${SERVICE}/photos/`);
  });

  it('that are delegated may end before the URL', async () => {
    const warnings = catchWarnings();
    const bucket = withKeys({
      accountName: 'example',
      userDelegationKey: JSON.parse(JSON.stringify(userDelegationKey)),
    });
    const options = { date, expiresIn: 7 * 86_400 };
    await expect(bucket.presign('k', { ...options, strictExpiry: true })).rejects.toMatchObject({
      code: 'CREDENTIALS_EXPIRE_EARLY',
    });
    await bucket.presign('k', options);
    expect(warnings()).toEqual(['CREDENTIALS_EXPIRE_EARLY']);
  });

  it.each([
    [/need a connectionString/, { accessKeyId: 'a', secretAccessKey: 'hidden' }],
    [/accountKey .* base64/, { ...account, accountKey: 'hidden!' }],
    [/account name/, { ...account, accountName: 'hidden=' }],
    [/holds a SAS/, { connectionString: `BlobEndpoint=${SERVICE};SharedAccessSignature=sig=hidden` }],
    [/no AccountName/, { connectionString: 'hidden' }],
    [/signedExpiresOn/, { accountName: 'example', userDelegationKey: { value: 'hidden' } }],
    [/one of/, { ...account, connectionString: 'hidden' }],
    [/account other,/, account, { endpoint: 'https://other.blob.core.windows.net' }],
    [/account other,/, account, { endpoint: 'http://localhost:10000/other' }],
    [/not a container name/, account, { bucket: 'My_Photos' }],
  ])('are refused with %s', (message, credentials, more) => {
    expect(() => withKeys(credentials, more)).toThrow(
      expect.toSatisfy((error) => message.test(error.message) && !inspect(error).includes('hidden')),
    );
  });
});

describe('verify', () => {
  const secretFor = (name, delegation) =>
    name === 'example' &&
    (delegation?.signedObjectId === userDelegationKey.signedObjectId
      ? userDelegationKey.value
      : account.accountKey);
  const reasonFor = async (url, method = 'GET', more = {}) =>
    (await verify({ method, url }, { secretFor, now: date, ...more })).reason;
  const token = (values, ...key) =>
    generateBlobSASQueryParameters(
      { ...allow('r'), containerName: 'photos', blobName: 'é k', ...values },
      ...(key.length ? key : [sharedKey]),
    );
  const at = (values, path = 'photos/%C3%A9%20k?') => `${SERVICE}/${path}${token(values)}`;

  it.each(['2015-04-05', '2018-11-09', '2020-02-10', '2020-12-06', '2025-07-05', '2026-04-06'])(
    "takes the SDK's tokens of %s",
    async (version) => {
      const values = { version, contentLanguage: 'fr', startsOn: date, protocol: 'https' };
      expect(await reasonFor(at(values), 'GET', { bucket: 'photos' })).toBeUndefined();
      const delegated = version < '2018' ? token(values) : token(values, userDelegationKey, 'example');
      expect(await reasonFor(`https://127.0.0.1:10000/example/photos/é k?${delegated}`)).toBeUndefined();
    },
  );

  const whole = { blobName: undefined, permissions: ContainerSASPermissions.parse('rw') };
  const forAccount = { ...common, services: 'b', resourceTypes: 'o', permissions: 'r' };

  it.each([
    [undefined, at(whole, 'photos/any?')],
    [undefined, at({ versionId: TIME }, `photos/é k?versionid=${TIME}&`)],
    ['signature-mismatch', at({}, 'photos/other?')],
    ['signature-mismatch', at({}).replace('sp=r', 'sp=rw')],
    ['signature-mismatch', at(whole, 'other/any?')],
    ['unknown-access-key', at({}).replace('example', 'other')],
    ['malformed', at(whole, 'photos/../other/any?')],
    ['malformed', `${at({})}&SP=w`],
    ['unsigned-parameter', `${at({})}&versionid=${TIME}`],
    ['scope-mismatch', at({}), 'DELETE'],
    ['scope-mismatch', `${at({})}&comp=tags`],
    ['scope-mismatch', `${at({})}&deletetype=none&comp=tags`],
    ['scope-mismatch', `${at(allow('d'))}&comp=&deletetype=permanent`, 'DELETE'],
    ['scope-mismatch', at(whole, 'photos?restype=container&'), 'PUT'],
    ['scope-mismatch', at({}), 'GET', { bucket: 'other' }],
    ['scope-mismatch', at({ identifier: 'policy' })],
    ['scope-mismatch', at({ ipRange: { start: '192.0.2.1' } })],
    ['scope-mismatch', at({ protocol: 'https' }).replace('https:', 'http:')],
    ['scope-mismatch', `${SERVICE}/photos/k?${generateAccountSASQueryParameters(forAccount, sharedKey)}`],
    ['expired', at({ expiresOn: new Date(date.getTime() - 1000) })],
    ['not-yet-valid', at({ startsOn: common.expiresOn })],
  ])('gives %s for case %#', async (reason, url, method, more) => {
    expect(await reasonFor(url, method, more)).toBe(reason);
  });
});
