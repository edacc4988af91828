import type { ListingProtocol, Store } from '../store.js';

/** List Blobs. Its markers are opaque, so its pages cannot be fetched side by side. */
const listing: ListingProtocol = {
  query: { restype: 'container', comp: 'list', maxresults: '5000' },
  token: 'marker',
  root: 'EnumerationResults',
  entry: 'Blobs/Blob',
  readEntry: (fields) => ({
    key: fields.Name,
    // For the characters that XML cannot hold.
    isEscaped: fields['Name@Encoded'] === 'true',
    size: fields['Properties/Content-Length'],
    etag: fields['Properties/Etag'],
    lastModified: fields['Properties/Last-Modified'],
    // These are written to in place, which leaves the MD5 as it was.
    md5: /Append|Page/.test(fields['Properties/BlobType'] ?? '')
      ? undefined
      : fields['Properties/Content-MD5'],
    // An account with a hierarchical namespace lists its folders as empty blobs.
    kind: fields['Properties/ResourceType'] === 'directory' ? 'folder' : undefined,
  }),
  readPage: ({ NextMarker, 'Blobs/BlobPrefix/Name': folder }) => ({
    isTruncated: NextMarker === undefined ? undefined : NextMarker.trim() !== '',
    next: NextMarker?.trim(),
    hasFolders: folder !== undefined,
  }),
};

export const store: Store = {
  listing,
  hasBareRoot: true,
  noSuchBucket: 'ContainerNotFound',
  notAllowed: 'AuthorizationPermissionMismatch',
  // The listing has the MD5 of every blob that has one, and no ETag has the form of an MD5.
  digests: [],
  opaqueEtags: [],
};
