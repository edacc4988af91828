import { VERSION_1 } from '../s3/listing.js';
import { ANY, ENCRYPTED, NOT_NORMAL, NOT_PUT_WHOLE, type Store } from '../store.js';

export const store: Store = {
  listing: VERSION_1,
  requesterPays: { 'x-oss-request-payer': 'requester' },
  digests: [{ header: 'x-oss-hash-crc64ecma', algorithm: 'crc64ecma' }],
  opaqueEtags: [
    ['x-oss-server-side-encryption', ANY, ENCRYPTED],
    ['x-oss-object-type', NOT_NORMAL, NOT_PUT_WHOLE],
  ],
};
