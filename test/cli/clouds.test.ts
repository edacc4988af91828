import { mkdirSync } from 'node:fs';
import { BlobSASPermissions, BlobServiceClient } from '@azure/storage-blob';
import { Storage } from '@google-cloud/storage';
import { describe, expect, it } from 'vitest';
import { account, serviceAccount } from '../support/clouds.js';
import { KEYS_IN_ENV, signpool } from '../support/command.js';
import { date, scratchFolder, setClock } from '../support/fixtures.js';

const { folder, write } = scratchFolder();
const WHEN = ['--date', date.toISOString()];
const expiresOn = new Date(date.getTime() + 3600_000);
const linesOf = async (urls) => `${(await Promise.all(urls)).join('\n')}\n`;

describe('on Google', () => {
  const json = JSON.stringify(serviceAccount);
  const bucket = new Storage({ projectId: 'example', credentials: serviceAccount }).bucket('photos');
  const bySdk = async (file) =>
    (await file.getSignedUrl({ version: 'v4', action: 'read', expires: expiresOn }))[0];

  it('signs addresses and lists with the key file of a variable, or that of gcloud', async () => {
    setClock(date);
    mkdirSync(`${folder}/.config/gcloud`, { recursive: true });
    write('.config/gcloud/application_default_credentials.json', json);
    const input = 'https://storage.googleapis.com/photos/b?generation=17\ngs://photos/c#1360887697105000\n';
    const versions = [
      bucket.file('b', { generation: 17 }),
      bucket.file('c', { generation: 1360887697105000 }),
    ];
    const stdout = await linesOf([bucket.file('a b'), ...versions].map(bySdk));
    const inUtf16 = write('key.json', Buffer.from(`\ufeff${json}`, 'utf16le'));
    for (const env of [{ GOOGLE_APPLICATION_CREDENTIALS: inUtf16 }, { HOME: folder }])
      expect(await signpool(['presign', 'gs://photos/a b', '-', ...WHEN], { env, input })).toMatchObject({
        stdout,
        stderr: '',
      });
  });

  it('refuses to verify RSA by name, and asks for no HMAC key', async () => {
    setClock(date);
    const url = await bySdk(bucket.file('a'));
    const { stdout } = await signpool(['verify', url], { env: {} });
    expect(JSON.parse(stdout)).toMatchObject({ ok: false, message: expect.stringContaining('RSA') });
  });

  it.each([
    [/not its contents/, json],
    [/not JSON/, write('cut.json', json.slice(0, 900))],
    [/bare PEM/, write('key.pem', serviceAccount.private_key)],
    [/a user's login/, write('user.json', '{"type":"authorized_user"}')],
    [/Set GOOGLE_APPLICATION_CREDENTIALS/, ''],
  ])('says %s, and shows no key', async (message, GOOGLE_APPLICATION_CREDENTIALS) => {
    const { code, stderr } = await signpool(['presign', 'gs://photos/a'], {
      env: { GOOGLE_APPLICATION_CREDENTIALS },
    });
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(stderr).not.toContain(serviceAccount.private_key.slice(40, 60));
  });
});

it.each([
  ['https://storage.googleapis.com/photos/k', {}, 'X-Goog-Algorithm=GOOG4-HMAC'],
  [
    'https://storage.googleapis.com/photos/k',
    { AWS_ENDPOINT_URL: 'https://storage.googleapis.com', AWS_REGION: 'auto' },
    'X-Amz-Algorithm',
  ],
  [
    'https://cn-hangzhou.oss.aliyuncs.com/bkt/k',
    { AWS_ENDPOINT_URL: 'https://cn-hangzhou.oss.aliyuncs.com' },
    'X-Amz-Algorithm',
  ],
  ['https://bkt.s3.oss-cn-hangzhou.aliyuncs.com/k', {}, 'X-Amz-Algorithm'],
])('signs %s with %j for %s', async (url, env, start) => {
  expect((await signpool(['presign', url], { env: { ...KEYS_IN_ENV, ...env } })).stdout).toContain(
    `${url}?${start}`,
  );
});

describe('on Azure', () => {
  const { accountName, accountKey } = account;
  const connection = `DefaultEndpointsProtocol=https;AccountName=${accountName};AccountKey=${accountKey};EndpointSuffix=core.windows.net`;
  const blob = BlobServiceClient.fromConnectionString(connection)
    .getContainerClient('photos')
    .getBlobClient('a b');
  const bySdk = (client) =>
    client.generateSasUrl({ version: '2025-07-05', permissions: BlobSASPermissions.parse('r'), expiresOn });
  const env = { AZURE_STORAGE_CONNECTION_STRING: connection };

  it.each([
    env,
    { AZURE_STORAGE_ACCOUNT: accountName, AZURE_STORAGE_KEY: accountKey },
    { SIGNPOOL_ACCESS_KEY_ID: accountName, SIGNPOOL_SECRET_ACCESS_KEY: accountKey },
  ])('signs every kind of address with variables %#', async (env) => {
    const snapshot = blob.withSnapshot('2026-01-02T03:04:05.1234567Z');
    const addresses = [
      'az://photos/a b',
      'abfss://photos@example.dfs.core.windows.net/a b',
      await bySdk(snapshot),
    ];
    const stdout = await linesOf([blob, blob, snapshot].map(bySdk));
    expect(await signpool(['presign', ...addresses, ...WHEN], { env })).toMatchObject({ stdout, stderr: '' });
  });

  it('takes the container from a URL on --endpoint', async () => {
    const endpoint = 'http://127.0.0.1:10000';
    const args = ['presign', '--provider', 'azure', '--endpoint', endpoint, ...WHEN];
    const { stdout } = await signpool(args, { env, input: `${endpoint}/example/photos/a%20b\n` });
    expect(stdout).toBe(`${(await bySdk(blob)).replace(/^.*?\.net/, `${endpoint}/example`)}\n`);
    expect((await signpool(args, { env, input: 'bare\n' })).stderr).toContain('Give --bucket.');
  });

  it('lists the header that the PUT of a whole blob must send', async () => {
    const input = [{}, { query: { comp: 'block', blockid: 'QQ==' } }]
      .map((row) => `${JSON.stringify({ key: 'k', ...row })}\n`)
      .join('');
    const args = ['presign', '--provider', 'azure', '--bucket', 'photos', '--method', 'put', '--to', 'jsonl'];
    const lines = (await signpool(args, { env, input })).stdout.trim().split('\n');
    expect(lines.map((line) => JSON.parse(line).headers)).toEqual([
      { 'x-ms-blob-type': 'BlockBlob' },
      undefined,
    ]);
  });

  it("refuses another account's address", async () => {
    const { stdout, stderr } = await signpool(['presign', blob.url.replace('example', 'other')], { env });
    expect([stdout, stderr]).toEqual(['', expect.stringContaining('in the account other')]);
  });

  it.each([
    ['The accountKey of the credentials', { AZURE_STORAGE_ACCOUNT: accountName, AZURE_STORAGE_KEY: 'x' }],
    ['The endpoint must', { AZURE_STORAGE_CONNECTION_STRING: `${connection};BlobEndpoint=x` }],
  ])('names no flag in "%s"', async (message, env) => {
    expect((await signpool(['presign', 'az://photos/a'], { env })).stderr).toContain(message);
  });

  it('verifies a SAS', async () => {
    const { stdout } = await signpool(['verify', await bySdk(blob), ...WHEN], { env });
    expect(JSON.parse(stdout)).toMatchObject({ ok: true, provider: 'azure', accessKeyId: accountName });
  });
});
