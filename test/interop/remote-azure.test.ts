import { BlobServiceClient, StorageSharedKeyCredential } from '@azure/storage-blob';
import { audit, listObjects } from 'signpool/remote';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { folderOf, summaryOf } from '../remote/auditing.js';
import { account, clouds } from '../support/clouds.js';
import { signpool } from '../support/command.js';
import { collect, openPool } from '../support/fixtures.js';
import { startAzurite } from './azurite.js';

const NAMES = ['007', 'a b+c&d%20.txt', "é/腾讯云😀(1)'.bin"];
let azurite;

beforeAll(async () => {
  azurite = await startAzurite();
  const key = new StorageSharedKeyCredential(account.accountName, account.accountKey);
  const container = new BlobServiceClient(azurite.endpoint, key).getContainerClient('photos');
  await container.create();
  for (const name of NAMES) await container.getBlockBlobClient(`p/${name}`).upload('hello', 5);
  const inBlocks = container.getBlockBlobClient('p/blocks');
  await inBlocks.stageBlock('MDA=', 'hello', 5);
  await inBlocks.commitBlockList(['MDA=']);
});
afterAll(() => azurite?.stop());

it('lists and audits a container', async () => {
  const pool = openPool();
  const bucket = pool.bucket({ ...clouds.azure, endpoint: azurite.endpoint });
  const listed = await collect(listObjects(bucket, { prefix: 'p/' }));
  expect(listed.map(({ key }) => key.slice(2))).toEqual([...NAMES, 'blocks'].sort());
  const folder = folderOf({ [NAMES[0]]: 'hallo', [NAMES[1]]: 'hello', [NAMES[2]]: 'hello', blocks: 'hello' });
  expect(summaryOf(await collect(audit(pool, bucket, { folder, prefix: 'p' })))).toEqual({
    [`p/${NAMES[0]}`]: 'different by md5',
    [`p/${NAMES[1]}`]: 'same by md5',
    [`p/${NAMES[2]}`]: 'same by md5',
    'p/blocks': 'unknown',
  });
});

it('serves the command', async () => {
  const env = {
    AZURE_STORAGE_CONNECTION_STRING: `AccountName=${account.accountName};AccountKey=${account.accountKey};BlobEndpoint=${azurite.endpoint}`,
  };
  const { stdout } = await signpool(['presign', 'az://photos/p/', '--recursive'], { env });
  const bodies = stdout.match(/.+/g).map(async (url) => (await fetch(url)).text());
  expect(await Promise.all(bodies)).toEqual(Array(4).fill('hello'));

  const ask = (bucket) =>
    signpool(['presign', '--provider', 'azure', '--bucket', bucket, '--must-exist', '--keep-going'], {
      env,
      input: `p/${NAMES[2]}\np/not\n`,
    });
  expect(await ask('photos')).toMatchObject({
    stdout: expect.stringMatching(/^.+\n$/),
    stderr: expect.stringMatching(/^.*stdin:2: .*NO_SUCH_KEY]\n$/),
  });
  expect((await ask('missing')).stderr).toContain('NO_SUCH_BUCKET');
  const audited = await signpool(
    ['audit', folderOf({ '007': 'hello' }), 'az://photos/p', '--include', '0*'],
    { env },
  );
  expect(audited).toMatchObject({ code: 0, stdout: expect.stringMatching(/^1 same/) });
});
