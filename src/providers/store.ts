import type { Algorithm } from '../engines/engine.js';

/** How a store lists its keys, and what it says about an object's contents. */
export interface Store {
  /** Version 2 of ListObjects goes on from a token, and version 1 from a key. */
  listVersion: 1 | 2;
  /** Asked for only where the reply is known to say that it was done: else `%20` could be either key. */
  encodesKeys: boolean;
  /** The headers of a HEAD's reply that hold a stored checksum, strongest first. */
  checksums: Record<string, Algorithm>;
  /** What a HEAD must send to be given those. */
  askForChecksums?: Record<string, string>;
  /** Says whether a checksum is of the whole object or of its parts. */
  checksumTypeHeader?: string;
  /** Where there is one, a HEAD with `partNumber` gives the size of that part. */
  partCountHeader?: string;
  /** Signs that an ETag need not be an MD5, so that a mismatch proves nothing. */
  opaqueEtags: [header: string, value: RegExp, why: string][];
}

export const ANY = /./;

export const ENCRYPTED = 'the object is encrypted';
export const NOT_PUT_WHOLE = 'the object was appended to or uploaded in parts';
export const CRC_INSTEAD = 'the store vouches only for its CRC64';
