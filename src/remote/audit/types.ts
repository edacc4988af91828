import type { ErrorCode } from '../../errors.js';
import type { FilePath, Source } from '../../index.js';
import type { DigestName } from '../../providers/store.js';
import type { ListOptions } from '../list.js';
import type { ListedObject } from '../listing/page.js';

/** An object as a listing gives it. What is left out cannot serve as evidence. */
export interface ListingRow {
  key: string;
  size?: number;
  etag?: string;
  /** With KMS or a customer's key. Unless this is false, an ETag that differs proves nothing. */
  encrypted?: boolean;
}

/** A row of a caller's listing, or of the store's. */
export type AuditedObject = ListingRow & Pick<ListedObject, 'md5' | 'kind'>;

export interface AuditOptions extends ListOptions {
  /** Or a single file. */
  folder: FilePath;
  /** Stands for the folder, so a slash is added if it has none. For a file it is the key, unless it ends in one. */
  prefix?: string;
  /** The first guess, where the server does not tell an object's part sizes. */
  partSize?: number;
  /** Asks for a stored checksum even where the ETag matches, which costs a request for each object. */
  preferChecksums?: boolean;
  /** Stands in for the bucket, and no request is sent. */
  listing?: Source<ListingRow>;
  /** In bytes of the folder. The total grows when a file has to be read again. */
  onProgress?(done: number, total: number): void;
}

export type AuditStatus = 'same' | 'different' | 'local-only' | 'remote-only' | 'unknown';

export interface AuditResult {
  key: string;
  status: AuditStatus;
  /** The evidence for `same` or `different`. */
  by?: 'size' | 'etag' | DigestName | `${DigestName}-composite`;
  reason?: string;
  /** Given when the reason is an error, from a file or a request. */
  code?: ErrorCode;
}

export type Outcome = Omit<AuditResult, 'key'>;
