import { ANY, CRC_INSTEAD, ENCRYPTED, NOT_PUT_WHOLE, type Store } from '../store.js';

export const store: Store = {
  listVersion: 1,
  encodesKeys: true,
  checksums: { 'x-cos-hash-crc64ecma': 'crc64ecma' },
  opaqueEtags: [
    ['x-cos-server-side-encryption', ANY, ENCRYPTED],
    ['x-cos-server-side-encryption-customer-algorithm', ANY, ENCRYPTED],
    ['x-cos-object-type', /^(?!normal$)/i, NOT_PUT_WHOLE],
    ['x-cos-hash-crc64ecma', ANY, CRC_INSTEAD],
  ],
};
