import type { Algorithm } from '../engines/engine.js';

/** The text in an element of XML, by its path from there: `Size`, `Owner/ID`, or `Name@Encoded` for an attribute. */
export type Fields = Record<string, string | undefined>;

/** An object in a listing, as the store wrote it. */
export interface ListedText {
  key?: string;
  /** This key is percent-encoded, whatever the others are. */
  isEscaped?: boolean;
  size?: string;
  etag?: string;
  lastModified?: string;
  md5?: string;
  /** Given for an object that is no ordinary one. */
  kind?: 'link' | 'appendable' | 'folder';
}

/** What a page says about itself. */
export interface PageText {
  /** Left out if it does not say. */
  isTruncated?: boolean;
  /** Where the next page begins. */
  next?: string;
  /** The most keys that it would hold. */
  size?: string;
  saysEncoded?: boolean;
  hasFolders?: boolean;
  /** The store passed over the query, and answered in the older protocol. */
  isOlder?: boolean;
}

export interface ListingProtocol {
  /** Sent with every request, beside `prefix`. */
  query: Record<string, string>;
  /** The query asks for URL-encoded keys. */
  asksForEncoding?: boolean;
  /** The parameter that starts a listing after any key. Without one, pages can only follow each other. */
  startAfter?: string;
  /** The parameter for a page's opaque `next`. Without one, a listing starts again after its last key. */
  token?: string;
  /** For the stores that do not know this protocol. */
  older?: ListingProtocol;
  /** The root element, and the path from there to each object. */
  root: string;
  entry: string;
  readEntry(fields: Fields): ListedText;
  readPage(fields: Fields): PageText;
}

export type DigestName = Algorithm | 'sha512' | 'xxhash64' | 'xxhash3' | 'xxhash128';

/** A header of a HEAD's reply that holds a digest: in base64, but for a decimal `crc64ecma`. */
export interface DigestHeader {
  header: string;
  algorithm: DigestName;
  /** Captures the digest, where the header holds more. */
  within?: RegExp;
  isHex?: boolean;
  /** Of an object in parts, it may be the digest of their digests. */
  mayBeComposite?: boolean;
  /** An uploader wrote it down, and the store has not checked it. */
  isNote?: boolean;
}

/** How a store lists its keys, and what it says about an object's contents. */
export interface Store {
  listing: ListingProtocol;
  /** A request for a bucket in the path has no slash after its name. */
  hasBareRoot?: boolean;
  /** Other vendors speak this protocol too, and answer with their own headers. */
  isSpokenByOthers?: boolean;
  /** What a request sends to accept its cost. */
  requesterPays?: Record<string, string>;
  /** The `Code` of the error for a bucket that is not there; NoSuchBucket. */
  noSuchBucket?: string;
  /** The `Code` for sound credentials that may not do this; AccessDenied. */
  notAllowed?: string;
  /** Tells a refused request where the bucket is. */
  regionHeader?: string;
  digests: DigestHeader[];
  /** What a HEAD must send to be given those. */
  askForChecksums?: Record<string, string>;
  /** Says whether a checksum is of the whole object or of its parts. */
  checksumTypeHeader?: string;
  /** Where there is one, a HEAD with `partNumber` gives the size of that part. */
  partCountHeader?: string;
  /** Stands in for Content-Encoding, where the store undoes that as it serves. */
  storedEncodingHeader?: string;
  /** Signs that an ETag need not be an MD5, so that a mismatch proves nothing. */
  opaqueEtags: [header: string, value: RegExp, why: string][];
  /** The same for all of a bucket, by its URL. */
  opaqueBuckets?: [url: RegExp, why: string];
}

export const ANY = /./;
export const NOT_NORMAL = /^(?!normal$)/i;

export const ENCRYPTED = 'the object is encrypted';
export const NOT_PUT_WHOLE = 'the object was appended to or uploaded in parts';
