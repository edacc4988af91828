import { PLAIN_VERSION_1 } from '../s3/listing.js';
import { ANY, ENCRYPTED, NOT_NORMAL, NOT_PUT_WHOLE, type Store } from '../store.js';

export const store: Store = {
  listing: PLAIN_VERSION_1,
  digests: [{ header: 'x-kss-checksum-crc64ecma', algorithm: 'crc64ecma' }],
  opaqueEtags: [
    ['x-kss-server-side-encryption', ANY, ENCRYPTED],
    ['x-kss-server-side-encryption-customer-algorithm', ANY, ENCRYPTED],
    ['x-kss-object-type', NOT_NORMAL, NOT_PUT_WHOLE],
  ],
};
