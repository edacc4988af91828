import { endingIn } from '../hosts.js';
import { v4Signatures } from '../v4/claims.js';
import type { Vendor } from '../vendor.js';
import { DIALECT, signing } from './signing.js';
import { store } from './store.js';

export const ks3: Vendor = {
  ...signing,
  hosts: [{ pattern: endingIn(/ks3-(?<area>[a-z\d-]+?)(?:-internal)?\.ksyuncs\.com/) }],
  addresses: { schemes: ['ks3'] },
  variables: { keys: [] },
  signatures: { ...v4Signatures(DIALECT), v2Prefix: 'KSS' },
  store,
};
