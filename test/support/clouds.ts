import { generateKeyPairSync } from 'node:crypto';
import { credentials, seededBytes } from './fixtures.js';

// Google's and Azure's credentials, made up for the tests.

export const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });

export const serviceAccount = {
  type: 'service_account',
  project_id: 'example',
  client_email: 'signer@example.iam.gserviceaccount.com',
  private_key: rsa.privateKey.export({ type: 'pkcs8', format: 'pem' }),
  universe_domain: 'googleapis.com',
};

export const account = { accountName: 'example', accountKey: seededBytes(64).toString('base64') };

export const userDelegationKey = {
  signedObjectId: '0b1e5a7c-0000-4000-8000-000000000001',
  signedTenantId: '0b1e5a7c-0000-4000-8000-000000000002',
  signedStartsOn: new Date('2026-03-04T00:00:00Z'),
  signedExpiresOn: new Date('2026-03-10T00:00:00Z'),
  signedService: 'b',
  signedVersion: '2025-07-05',
  value: seededBytes(32).toString('base64'),
};

export const clouds = {
  gcs: { provider: 'gcs', bucket: 'photos', credentials: serviceAccount },
  gcsHmac: { provider: 'gcs', bucket: 'photos', credentials },
  azure: { provider: 'azure', bucket: 'photos', credentials: account },
  azureDelegated: {
    provider: 'azure',
    bucket: 'photos',
    credentials: { accountName: 'example', userDelegationKey },
  },
};
