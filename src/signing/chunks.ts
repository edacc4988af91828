import type { Algorithm } from '../engines/engine.js';
import type { Pair } from './parameter.js';
import type { Request } from './request/item.js';

/** A checked ChunkedRequest without its payload. The fields include those of the options. */
export interface ChunkedUpload extends Request {
  chunkSize: number;
  checksum?: { algorithm: Algorithm; header: string };
}

export interface HashedChunk {
  bytes: Uint8Array;
  sha256: string;
}

/** Signs the chunks of one body, in order. */
export interface ChunkEncoder {
  /** Copies the chunks, which must not be empty, into memory of their own. */
  encode(chunks: HashedChunk[]): Buffer;
  end(trailer: Pair | undefined): Uint8Array;
}
