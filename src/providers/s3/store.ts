import { ANY, ENCRYPTED, type Store } from '../store.js';

export const store: Store = {
  listVersion: 2,
  encodesKeys: true,
  checksums: {
    'x-amz-checksum-sha256': 'sha256',
    'x-amz-checksum-sha1': 'sha1',
    'x-amz-checksum-crc64nvme': 'crc64nvme',
    'x-amz-checksum-crc32c': 'crc32c',
    'x-amz-checksum-crc32': 'crc32',
  },
  askForChecksums: { 'x-amz-checksum-mode': 'ENABLED' },
  checksumTypeHeader: 'x-amz-checksum-type',
  partCountHeader: 'x-amz-mp-parts-count',
  opaqueEtags: [
    ['x-amz-server-side-encryption', /^(?!AES256$)/, `${ENCRYPTED} with KMS`],
    ['x-amz-server-side-encryption-customer-algorithm', ANY, `${ENCRYPTED} with a customer's key`],
    ['x-amz-storage-class', /^EXPRESS/, 'the object is in a directory bucket'],
  ],
};
