import { PLAIN_VERSION_1 } from '../s3/listing.js';
import { ANY, ENCRYPTED, NOT_NORMAL, NOT_PUT_WHOLE, type Store } from '../store.js';

export const store: Store = {
  listing: PLAIN_VERSION_1,
  digests: [],
  opaqueEtags: [
    ['x-wos-server-side-encryption', ANY, ENCRYPTED],
    ['x-wos-server-side-encryption-customer-algorithm', ANY, ENCRYPTED],
    ['x-wos-object-type', NOT_NORMAL, NOT_PUT_WHOLE],
  ],
};
