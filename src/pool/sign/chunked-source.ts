import { promises as files } from 'node:fs';
import { messageOf, SignpoolError } from '../../errors.js';
import { fileChanged, fileError } from '../../files/errors.js';
import { sizedFile } from '../../files/paths.js';
import { assertUnchanged, type FileVersion, READ_WITHOUT_WAITING } from '../../files/version.js';
import { chunksOf } from '../../hashing/blob.js';
import { isBlob, readData } from '../../hashing/data.js';
import type { Payload } from '../../signing/request/payload.js';

/** A payload of known size, which can be read any number of times. */
export interface ChunkSource {
  size: number;
  open(): Promise<SourceReader>;
}

export interface SourceReader {
  /** Fills all of `block`. */
  read(block: Uint8Array, offset: number): Promise<void>;
  /** Throws if what has been read may no longer be the payload. */
  assertUnchanged?(): Promise<void>;
  close?(): Promise<void>;
}

export async function chunkSource(payload: Payload): Promise<ChunkSource> {
  if ('path' in payload) {
    const file = await sizedFile(payload.path);
    return { size: file.size, open: () => openReader(file) };
  }
  const { body } = payload;
  if (isBlob(body)) return { size: body.size, open: async () => blobReader(body) };
  const bytes = readData('body', body);
  const read: SourceReader['read'] = async (block, offset) => {
    if (bytes.length < offset + block.length)
      throw new SignpoolError('INVALID_PAYLOAD', 'The body was detached or cut short while it was sent.');
    bytes.copy(block, 0, offset);
  };
  return { size: bytes.length, open: async () => ({ read }) };
}

function blobReader(blob: Blob): SourceReader {
  return {
    async read(block, offset) {
      try {
        let at = 0;
        for await (const chunk of chunksOf(blob.slice(offset, offset + block.length)))
          at += readData('body', chunk).copy(block, at);
        // The rest of the block holds the bytes of another upload.
        if (at < block.length) throw new Error('it is shorter than its size.');
      } catch (cause) {
        throw new SignpoolError('INVALID_PAYLOAD', `The Blob cannot be read: ${messageOf(cause)}`, { cause });
      }
    },
  };
}

async function openReader(file: FileVersion): Promise<SourceReader> {
  const fail = (error: unknown): Promise<never> => Promise.reject(fileError(file.path, error));
  const handle = await files.open(file.path, READ_WITHOUT_WAITING).catch(fail);
  let closing: Promise<void> | undefined;
  return {
    async read(block, offset) {
      for (let at = 0; at < block.length; ) {
        const { bytesRead } = await handle.read(block, at, block.length - at, offset + at).catch(fail);
        if (bytesRead === 0) throw fileChanged(file.path);
        at += bytesRead;
      }
    },
    assertUnchanged: async () => assertUnchanged(file, await handle.stat().catch(fail)),
    // From Node 24 on, a second `handle.close()` does not wait for the first.
    close: () => (closing ??= handle.close()),
  };
}
