import assert from 'node:assert/strict';
import {
  BlobSASPermissions,
  generateBlobSASQueryParameters,
  StorageSharedKeyCredential,
} from '@azure/storage-blob';
import { SigningPool } from 'signpool';
import { race } from '../race.js';
import type { Results } from '../results.js';
import { drain, makeKeys } from '../workload.js';

const ACCOUNT = { accountName: 'example', accountKey: Buffer.alloc(64, 'example').toString('base64') };

export async function azure(results: Results): Promise<void> {
  const pool = new SigningPool();
  const bucket = pool.bucket({ provider: 'azure', bucket: 'photos', credentials: ACCOUNT });
  const sharedKey = new StorageSharedKeyCredential(ACCOUNT.accountName, ACCOUNT.accountKey);
  const permissions = BlobSASPermissions.parse('r');
  const keys = makeKeys(1_000_000);
  const few = keys.filter((_, index) => index % 20 === 0);

  // These keys need no escaping.
  function bySdk(blobName: string, expiresOn: Date): string {
    const values = { containerName: 'photos', blobName, permissions, expiresOn, version: '2025-07-05' };
    return `${bucket.target.url}${blobName}?${generateBlobSASQueryParameters(values, sharedKey)}`;
  }

  const date = new Date();
  const expiresOn = new Date(date.getTime() + 3600_000);
  const sample = few.slice(-40);
  assert.deepEqual(
    await bucket.presignMany(sample, { date }),
    sample.map((key) => bySdk(key, expiresOn)),
  );

  const rates = await race({
    'presignStream, borrowed': () => drain(bucket, keys),
    presignMany: async () => (await bucket.presignMany(keys)).length,
    async 'presign, one at a time'() {
      for (const key of few) await bucket.presign(key);
      return few.length;
    },
    generateBlobSASQueryParameters: () => few.map((key) => bySdk(key, expiresOn)).length,
  });
  results.add('Azure SAS URLs', 'URLs/s', rates);
  const { generateBlobSASQueryParameters: theirs, ...ours } = rates;
  for (const [name, rate] of Object.entries(ours))
    results.ratio(`Azure ${name} / the SDK`, rate / theirs, name.includes('borrowed') ? { atLeast: 20 } : {});
  await pool.close();
}
