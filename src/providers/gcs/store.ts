import { VERSION_2 } from '../s3/listing.js';
import { ANY, ENCRYPTED, NOT_PUT_WHOLE, type Store } from '../store.js';

export const store: Store = {
  listing: VERSION_2,
  hasBareRoot: true,
  // An object that was composed, or uploaded in parts, has only the CRC.
  digests: (['md5', 'crc32c'] as const).map((algorithm) => ({
    header: 'x-goog-hash',
    algorithm,
    within: new RegExp(`\\b${algorithm}=([^\\s,]+)`),
  })),
  storedEncodingHeader: 'x-goog-stored-content-encoding',
  opaqueEtags: [
    ['x-goog-encryption-algorithm', ANY, `${ENCRYPTED} with a customer's key`],
    ['x-goog-encryption-kms-key-name', ANY, `${ENCRYPTED} with KMS`],
    ['x-goog-component-count', ANY, NOT_PUT_WHOLE],
  ],
};
