import type { Fields, ListedText, ListingProtocol, PageText } from '../store.js';

// ListObjects, which most vendors have taken over from S3.

const TRUTH = new Map([
  ['true', true],
  ['false', false],
]);

/** OSS and those that follow it give an object's `Type`. */
const KINDS = new Map<unknown, ListedText['kind']>([
  ['Symlink', 'link'],
  ['Appendable', 'appendable'],
]);

function readPage(fields: Fields): PageText {
  return {
    isTruncated: TRUTH.get(fields.IsTruncated?.trim().toLowerCase() ?? ''),
    next: fields.NextMarker,
    size: fields.MaxKeys,
    saysEncoded: fields.EncodingType?.trim().toLowerCase() === 'url',
    hasFolders: fields['CommonPrefixes/Prefix'] !== undefined,
  };
}

/** For the vendors that do not document `encoding-type`. */
export const PLAIN_VERSION_1: ListingProtocol = {
  query: { 'max-keys': '1000' },
  startAfter: 'marker',
  root: 'ListBucketResult',
  entry: 'Contents',
  readEntry: ({ Key, Size, ETag, LastModified, Type }) => ({
    key: Key,
    size: Size,
    etag: ETag,
    lastModified: LastModified,
    kind: KINDS.get(Type),
  }),
  readPage,
};

export const VERSION_1: ListingProtocol = {
  ...PLAIN_VERSION_1,
  query: { ...PLAIN_VERSION_1.query, 'encoding-type': 'url' },
  asksForEncoding: true,
};

export const VERSION_2: ListingProtocol = {
  ...VERSION_1,
  query: { ...VERSION_1.query, 'list-type': '2' },
  startAfter: 'start-after',
  token: 'continuation-token',
  older: VERSION_1,
  readPage: (fields) => ({
    ...readPage(fields),
    next: fields.NextContinuationToken,
    isOlder: !fields.NextContinuationToken && (fields.NextMarker ?? fields.Marker) !== undefined,
  }),
};
