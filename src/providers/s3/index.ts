import { v4Signatures } from '../v4/claims.js';
import type { Vendor } from '../vendor.js';
import { addresses } from './addresses.js';
import { decodeChunks } from './chunked/decoder.js';
import { chunks } from './chunked/index.js';
import { AWS_HOSTS } from './hosts.js';
import { DIALECT, signing } from './signing.js';
import { store } from './store.js';

export const s3: Vendor = {
  ...signing,
  hosts: AWS_HOSTS,
  addresses,
  variables: {
    keys: [
      {
        id: 'AWS_ACCESS_KEY_ID',
        secret: 'AWS_SECRET_ACCESS_KEY',
        tokens: ['AWS_SECURITY_TOKEN', 'AWS_SESSION_TOKEN'],
        expiration: 'AWS_CREDENTIAL_EXPIRATION',
      },
    ],
    region: ['AWS_REGION', 'AWS_DEFAULT_REGION'],
    readsAwsSettings: true,
  },
  signatures: { ...v4Signatures(DIALECT, decodeChunks), v2Prefix: 'AWS' },
  chunks,
  store,
};
