export type { Algorithm, Engine } from './engines/engine.js';
export { type ErrorCode, SignpoolError } from './errors.js';
export type { FilePath } from './files/paths.js';
export type { Source } from './flow/cursor.js';
export type { Bytes, Data } from './hashing/data.js';
export { formatDigest } from './hashing/format.js';
export type { PartLayout } from './hashing/part-plan.js';
export type { Digests, HashOptions, HashResult, Part, PartsResult } from './hashing/types.js';
export type { AnyBucket, AnyBucketTarget, Bucket, BucketTarget } from './pool/bucket.js';
export type { FileHash } from './pool/hash/file-group.js';
export type { FileItem } from './pool/hash/file-item.js';
export type { EtagMatch } from './pool/hash/match-etag.js';
export type { BatchTiming, PoolOptions } from './pool/runtime.js';
export type { SignedPart, UploadOptions } from './pool/sign/upload-parts.js';
export type { UrlBatch } from './pool/sign/url-batch.js';
export { type PartRange, type PoolStats, SigningPool } from './pool/signing-pool.js';
export type { Verdict } from './providers/claims/verdict.js';
export type { Entries } from './signing/request/entries.js';
export type {
  AnyTarget,
  AzureCredentials,
  AzureTarget,
  ChunkedRequest,
  Credentials,
  GoogleCredentials,
  GoogleTarget,
  Item,
  PostForm,
  RequestFields,
  RequestToSign,
  SignedChunkedRequest,
  SignedForm,
  SignedRequest,
  SignOptions,
  Target,
  UserDelegationKey,
} from './signing/types.js';
export { type VerifyOptions, verify } from './verify/index.js';
export type { ReceivedRequest } from './verify/receive.js';
