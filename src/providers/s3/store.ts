import { ANY, type DigestHeader, ENCRYPTED, NOT_NORMAL, NOT_PUT_WHOLE, type Store } from '../store.js';
import { VERSION_2 } from './listing.js';

const IN_DIRECTORY_BUCKET = 'the object is in a directory bucket';

const CHECKSUMS = (
  ['sha512', 'sha256', 'sha1', 'md5', 'xxhash128', 'xxhash3', 'xxhash64', 'crc32c', 'crc32'] as const
).map(
  (algorithm): DigestHeader => ({ header: `x-amz-checksum-${algorithm}`, algorithm, mayBeComposite: true }),
);

export const store: Store = {
  listing: VERSION_2,
  isSpokenByOthers: true,
  requesterPays: { 'x-amz-request-payer': 'requester' },
  regionHeader: 'x-amz-bucket-region',
  digests: [
    ...CHECKSUMS,
    { header: 'x-amz-checksum-crc64nvme', algorithm: 'crc64nvme' },
    // rclone's and s3cmd's.
    { header: 'x-amz-meta-md5chksum', algorithm: 'md5', isNote: true },
    { header: 'x-amz-meta-s3cmd-attrs', algorithm: 'md5', within: /\bmd5:(\w+)/, isHex: true, isNote: true },
  ],
  askForChecksums: { 'x-amz-checksum-mode': 'ENABLED' },
  checksumTypeHeader: 'x-amz-checksum-type',
  partCountHeader: 'x-amz-mp-parts-count',
  opaqueEtags: [
    ['x-amz-server-side-encryption', /^(?!AES256$)/, `${ENCRYPTED} with KMS`],
    ['x-amz-server-side-encryption-customer-algorithm', ANY, `${ENCRYPTED} with a customer's key`],
    ['x-amz-storage-class', /^EXPRESS/, IN_DIRECTORY_BUCKET],
    // Of stores that can append, which S3 itself does only in a directory bucket.
    ['x-amz-object-type', NOT_NORMAL, NOT_PUT_WHOLE],
    ['x-rgw-object-type', NOT_NORMAL, NOT_PUT_WHOLE],
  ],
  // In a Local Zone its objects have the class ONEZONE_IA, as those of other buckets may.
  opaqueBuckets: [/--xa?-s3[./]/, IN_DIRECTORY_BUCKET],
};
