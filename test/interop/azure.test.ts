import { once } from 'node:events';
import { request } from 'node:https';
import { text } from 'node:stream/consumers';
import { generateAccountSASQueryParameters, StorageSharedKeyCredential } from '@azure/storage-blob';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { account, clouds } from '../support/clouds.js';
import { ENGINES, openPool } from '../support/fixtures.js';
import { startAzurite } from './azurite.js';

const NAMES = [
  'plain.txt',
  'a b+c%20d.txt',
  "é/腾讯云/😀'(1)!*~.txt",
  'a?b#c&d=e;f',
  'double//slash',
  '/leading',
  'a..b/.c',
];
const AS_BLOCK_BLOB = { 'x-ms-blob-type': 'BlockBlob' };
const inMinutes = (minutes) => new Date(Date.now() + minutes * 60_000);
const element = (xml, name) => new RegExp(`<${name}>(.*?)<`).exec(xml)[1];

let azurite;
let userDelegationKey;

async function send(method, url, { headers, body } = {}) {
  const { origin } = new URL(url);
  const [response] = await once(
    request(origin, { path: url.slice(origin.length), method, headers, ca: azurite.ca }).end(body),
    'response',
  );
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

/** The emulator checks a token's claims, and not its signature. */
async function fetchDelegationKey() {
  const [start, end] = [inMinutes(-5), inMinutes(120)];
  const [iat, exp] = [start, end].map((time) => Math.floor(time / 1000));
  const id = '0b1e5a7c-0000-4000-8000-000000000001';
  const claims = {
    aud: 'https://storage.azure.com',
    iss: `https://sts.windows.net/${id}/`,
    iat,
    nbf: iat,
    exp,
    oid: id,
    tid: id,
  };
  const token = [{ alg: 'HS256', typ: 'JWT' }, claims, 'none'].map((part) =>
    Buffer.from(JSON.stringify(part)).toString('base64url'),
  );
  const [from, to] = [start, end].map((time) => `${time.toISOString().slice(0, 19)}Z`);
  const { body } = await send('POST', `${azurite.endpoint}/?restype=service&comp=userdelegationkey`, {
    headers: {
      authorization: `Bearer ${token.join('.')}`,
      'content-type': 'application/xml',
      'x-ms-version': '2025-07-05',
    },
    body: `<KeyInfo><Start>${from}</Start><Expiry>${to}</Expiry></KeyInfo>`,
  });
  return {
    signedObjectId: element(body, 'SignedOid'),
    signedTenantId: element(body, 'SignedTid'),
    signedStartsOn: new Date(element(body, 'SignedStart')),
    signedExpiresOn: new Date(element(body, 'SignedExpiry')),
    signedService: element(body, 'SignedService'),
    signedVersion: element(body, 'SignedVersion'),
    value: element(body, 'Value'),
  };
}

beforeAll(async () => {
  azurite = await startAzurite({ withTls: true });
  const values = { services: 'b', resourceTypes: 'co', permissions: 'rwc', expiresOn: inMinutes(60) };
  const asOwner = generateAccountSASQueryParameters(
    values,
    new StorageSharedKeyCredential(account.accountName, account.accountKey),
  );
  expect((await send('PUT', `${azurite.endpoint}/photos?restype=container&${asOwner}`)).status).toBe(201);
  userDelegationKey = await fetchDelegationKey();
});

afterAll(() => azurite?.stop());

describe.each([
  ['an account key', () => account],
  ['a delegation key', () => ({ accountName: account.accountName, userDelegationKey })],
])('with %s', (_, keys) => {
  const open = (engine) =>
    openPool({ engine }).bucket({
      ...clouds.azure,
      endpoint: azurite.endpoint,
      credentials: async () => keys(),
    });
  const statusOf = async (...request) => (await send(...request)).status;

  it.each(ENGINES)('Azurite takes the PUT, GET, listing and DELETE of the %s engine', async (engine) => {
    const bucket = open(engine);
    const [puts, gets, deletes] = await Promise.all(
      ['PUT', 'GET', 'DELETE'].map((method) => bucket.presignMany(NAMES, { method })),
    );
    for (const [at, body] of NAMES.entries())
      expect(await statusOf('PUT', puts[at], { headers: AS_BLOCK_BLOB, body })).toBe(201);
    const listing = await send(
      'GET',
      await bucket.presign({ root: true, query: { restype: 'container', comp: 'list' } }),
    );
    expect(listing.body.match(/<Name>/g)).toHaveLength(NAMES.length);
    for (const [at, body] of NAMES.entries()) {
      expect(await send('GET', gets[at])).toMatchObject({ status: 200, body });
      expect([await statusOf('DELETE', deletes[at]), await statusOf('GET', gets[at])]).toEqual([202, 404]);
    }
  });

  it('Azurite refuses another name, permission or method, and a token that has expired', async () => {
    const bucket = open();
    const url = await bucket.presign('k');
    const put = { headers: AS_BLOCK_BLOB, body: 'x' };
    expect([
      await statusOf('GET', url),
      await statusOf('GET', url.replace('/k?', '/other?')),
      await statusOf('PUT', url.replace('sp=r', 'sp=w'), put),
      await statusOf('PUT', url, put),
      await statusOf('GET', await bucket.presign('k', { date: inMinutes(-2), expiresIn: 60 })),
    ]).toEqual([404, 403, 403, 403, 403]);
  });

  it('Azurite takes blocks, and names a download', async () => {
    const bucket = open();
    const put = async (query, body) =>
      statusOf('PUT', await bucket.presign({ key: 'blocks', method: 'PUT', query }), { body });
    expect(await put({ comp: 'block', blockid: 'QQ==' }, 'contents')).toBe(201);
    expect(await put({ comp: 'blocklist' }, '<BlockList><Latest>QQ==</Latest></BlockList>')).toBe(201);
    const { headers, body } = await send('GET', await bucket.presign('blocks', { downloadAs: 'é.txt' }));
    expect([body, headers['content-disposition']]).toEqual([
      'contents',
      `attachment; filename="_.txt"; filename*=UTF-8''%C3%A9.txt`,
    ]);
    expect(await statusOf('DELETE', await bucket.presign('blocks', { method: 'DELETE' }))).toBe(202);
  });
});
