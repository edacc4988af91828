import { ANY, CRC_INSTEAD, ENCRYPTED, NOT_PUT_WHOLE, type Store } from '../store.js';

export const store: Store = {
  listVersion: 1,
  encodesKeys: false,
  checksums: { 'x-kss-checksum-crc64ecma': 'crc64ecma' },
  opaqueEtags: [
    ['x-kss-server-side-encryption', ANY, ENCRYPTED],
    ['x-kss-server-side-encryption-customer-algorithm', ANY, ENCRYPTED],
    ['x-kss-object-type', /^(?!normal$)/i, NOT_PUT_WHOLE],
    ['x-kss-checksum-crc64ecma', ANY, CRC_INSTEAD],
  ],
};
