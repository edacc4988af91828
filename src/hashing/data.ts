import { types } from 'node:util';
import { hasTag } from '../checks.js';
import { SignpoolError } from '../errors.js';

export type Bytes = ArrayBufferView | ArrayBufferLike;
/** A string stands for its UTF-8. */
export type Data = string | Bytes;

/** Copying more than this would stall the calling thread, and double the memory of a large upload. */
export const LARGEST_SNAPSHOT_BYTES = 16 * 2 ** 20;

export function isBytes(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value);
}

export function isBlob(value: unknown): value is Blob {
  return hasTag(value, 'Blob') || hasTag(value, 'File');
}

/** A lone surrogate has no UTF-8, and would be hashed as U+FFFD. */
export function isData(value: unknown): value is Data {
  return typeof value === 'string' ? value.isWellFormed() : isBytes(value);
}

/** The same memory, as a Buffer. The value is never shown in an error: it may be a key. */
export function readData(name: string, value: unknown): Buffer {
  if (!isData(value))
    throw new SignpoolError('INVALID_INPUT', `${name} must be bytes, or a string without lone surrogates.`);
  if (typeof value === 'string') return Buffer.from(value);
  try {
    return ArrayBuffer.isView(value)
      ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
      : Buffer.from(value);
  } catch (cause) {
    throw new SignpoolError('INVALID_INPUT', `${name} cannot be read: its memory was transferred.`, {
      cause,
    });
  }
}

/** Large bytes are read in place, and their owner can take them away between two slices. */
export function bytesTakenAway(): SignpoolError {
  return new SignpoolError('INVALID_INPUT', 'The bytes were transferred or resized while they were hashed.');
}

/** A list of chunks is taken by the same rule as their sum would be. Whoever reads them refuses what is not bytes. */
export function snapshotChunks(chunks: readonly Bytes[]): Bytes[] {
  const total = chunks.reduce((sum, chunk) => sum + (isBytes(chunk) ? chunk.byteLength : 0), 0);
  return chunks.map((chunk) =>
    isBytes(chunk) && total <= LARGEST_SNAPSHOT_BYTES ? snapshotData('A chunk', chunk) : chunk,
  );
}

/** As `readData`, but the caller may change the bytes at once, up to LARGEST_SNAPSHOT_BYTES of them. */
export function snapshotData(name: string, value: unknown): Buffer {
  const bytes = readData(name, value);
  return typeof value === 'string' || bytes.length > LARGEST_SNAPSHOT_BYTES ? bytes : Buffer.from(bytes);
}
