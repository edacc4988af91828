import { ANY, CRC_INSTEAD, ENCRYPTED, NOT_PUT_WHOLE, type Store } from '../store.js';

export const store: Store = {
  listVersion: 1,
  encodesKeys: true,
  checksums: { 'x-oss-hash-crc64ecma': 'crc64ecma' },
  opaqueEtags: [
    ['x-oss-server-side-encryption', ANY, ENCRYPTED],
    ['x-oss-object-type', /^(?!normal$)/i, NOT_PUT_WHOLE],
    ['x-oss-hash-crc64ecma', ANY, CRC_INSTEAD],
  ],
};
