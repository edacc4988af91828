export { audit } from './audit/index.js';
export type { AuditOptions, AuditResult, AuditStatus, ListingRow } from './audit/types.js';
export { type ListOptions, listObjects } from './list.js';
export type { ListedObject } from './listing/page.js';
export type { RequestOptions } from './requests/connection.js';
export { type PublicBucket, publicBucket } from './requests/public-bucket.js';
