// The aws-chunked encoding. A chunk is its size in hex, its signature, and its bytes. An empty one ends the body.

/** What stands in place of the payload hash. */
export const SIGNED_CHUNKS = 'STREAMING-AWS4-HMAC-SHA256-PAYLOAD';
export const SIGNED_CHUNKS_AND_TRAILER = `${SIGNED_CHUNKS}-TRAILER`;
export const UNSIGNED_CHUNKS_AND_TRAILER = 'STREAMING-UNSIGNED-PAYLOAD-TRAILER';

export const DECODED_LENGTH_HEADER = 'x-amz-decoded-content-length';
export const TRAILER_HEADER = 'x-amz-trailer';
export const TRAILER_SIGNATURE = 'x-amz-trailer-signature';

/** S3 takes no smaller chunk but the last. */
export const SMALLEST_CHUNK = 8 * 1024;

export const CRLF = '\r\n';
