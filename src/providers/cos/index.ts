import type { Vendor } from '../vendor.js';
import { signatures } from './claims.js';
import { COS_HOSTS } from './names.js';
import { signing } from './signing.js';
import { store } from './store.js';

export const cos: Vendor = {
  ...signing,
  hosts: COS_HOSTS,
  addresses: { schemes: ['cos', 'cosn'], toolParameters: /^q-/ },
  variables: {
    keys: [
      {
        id: 'TENCENTCLOUD_SECRET_ID',
        secret: 'TENCENTCLOUD_SECRET_KEY',
        tokens: ['TENCENTCLOUD_SESSION_TOKEN', 'TENCENTCLOUD_SECURITY_TOKEN', 'TENCENTCLOUD_TOKEN'],
      },
    ],
  },
  signatures,
  store,
};
