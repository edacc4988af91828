import type { Vendor } from '../vendor.js';
import { signatures } from './claims.js';
import { OSS_HOSTS } from './hosts.js';
import { signing } from './signing.js';
import { store } from './store.js';

export const oss: Vendor = {
  ...signing,
  hosts: OSS_HOSTS,
  addresses: { schemes: ['oss'] },
  variables: {
    keys: [
      { id: 'OSS_ACCESS_KEY_ID', secret: 'OSS_ACCESS_KEY_SECRET', tokens: ['OSS_SESSION_TOKEN'] },
      {
        id: 'ALIBABA_CLOUD_ACCESS_KEY_ID',
        secret: 'ALIBABA_CLOUD_ACCESS_KEY_SECRET',
        tokens: ['ALIBABA_CLOUD_SECURITY_TOKEN'],
      },
    ],
    region: ['OSS_REGION'],
    endpoint: ['OSS_ENDPOINT'],
  },
  signatures,
  store,
};
