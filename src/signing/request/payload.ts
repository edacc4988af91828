import { SignpoolError } from '../../errors.js';
import { isBlob, isData, snapshotData } from '../../hashing/data.js';
import { UNSIGNED_PAYLOAD } from '../payload-hash.js';

/** A string and a Blob cannot change, so only bytes are copied. */
export type Body = string | Buffer | Blob;

export type Payload = { body: Body } | { path: string };

export function checkOnePayload(body: unknown, file: unknown, payloadHash: unknown = UNSIGNED_PAYLOAD): void {
  if ((body !== undefined && file !== undefined) || payloadHash !== UNSIGNED_PAYLOAD)
    throw new SignpoolError(
      'INVALID_PAYLOAD',
      ({ option }) => `Give one of ${option('file', 'body, file')} and ${option('payloadHash')}.`,
    );
}

export function readBody(body: unknown): Body {
  if (isBlob(body)) return body;
  if (isData(body)) return typeof body === 'string' ? body : snapshotData('body', body);
  throw new SignpoolError(
    'INVALID_PAYLOAD',
    'body must be bytes, a Blob, or a string without lone surrogates.',
  );
}
