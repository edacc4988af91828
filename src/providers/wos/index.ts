import { endingIn } from '../hosts.js';
import { v4Signatures } from '../v4/claims.js';
import type { Vendor } from '../vendor.js';
import { DIALECT, signing } from './signing.js';
import { store } from './store.js';

export const wos: Vendor = {
  ...signing,
  hosts: [{ pattern: endingIn(/s3-(?<region>[a-z\d-]+)\.wcsapi\.com/) }],
  addresses: { schemes: ['wos'] },
  variables: { keys: [] },
  signatures: v4Signatures(DIALECT),
  store,
};
