import { ANY, ENCRYPTED, type Store } from '../store.js';

export const store: Store = {
  listVersion: 1,
  encodesKeys: false,
  checksums: {},
  opaqueEtags: [
    ['x-wos-server-side-encryption', ANY, ENCRYPTED],
    ['x-wos-server-side-encryption-customer-algorithm', ANY, ENCRYPTED],
  ],
};
