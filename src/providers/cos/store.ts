import { VERSION_1 } from '../s3/listing.js';
import { ANY, ENCRYPTED, NOT_NORMAL, NOT_PUT_WHOLE, type Store } from '../store.js';

export const store: Store = {
  listing: VERSION_1,
  digests: [{ header: 'x-cos-hash-crc64ecma', algorithm: 'crc64ecma' }],
  opaqueEtags: [
    ['x-cos-server-side-encryption', ANY, ENCRYPTED],
    ['x-cos-server-side-encryption-customer-algorithm', ANY, ENCRYPTED],
    ['x-cos-object-type', NOT_NORMAL, NOT_PUT_WHOLE],
  ],
};
