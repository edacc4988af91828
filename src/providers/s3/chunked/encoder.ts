import { copyInto } from '../../../engines/buffers.js';
import type { HashedChunk } from '../../../signing/chunks.js';
import type { Pair } from '../../../signing/parameter.js';
import { EMPTY_PAYLOAD_HASH } from '../../../signing/payload-hash.js';
import { CRLF, TRAILER_SIGNATURE } from './encoding.js';
import type { SignatureChain } from './signature-chain.js';

type Chain = Pick<SignatureChain, 'signChunk' | 'signTrailer'>;

/** Every signature has the same length, so any serves to measure a body. */
const STAND_IN: Chain = { signChunk: () => EMPTY_PAYLOAD_HASH, signTrailer: () => EMPTY_PAYLOAD_HASH };

function chunkHead(chain: Chain, size: number, sha256: string): string {
  return `${size.toString(16)};chunk-signature=${chain.signChunk(sha256)}${CRLF}`;
}

function encodedChunkLength(size: number): number {
  return size === 0 ? 0 : chunkHead(STAND_IN, size, '').length + size + CRLF.length;
}

export function encodeChunks(chain: Chain, chunks: HashedChunk[]): Buffer {
  const length = chunks.reduce((sum, { bytes }) => sum + encodedChunkLength(bytes.length), 0);
  const encoded = Buffer.allocUnsafeSlow(length);
  let at = 0;
  for (const { bytes, sha256 } of chunks) {
    at += encoded.write(chunkHead(chain, bytes.length, sha256), at, 'latin1');
    copyInto(encoded, bytes, at);
    at += bytes.length;
    at += encoded.write(CRLF, at, 'latin1');
  }
  return encoded;
}

/** The last, empty chunk. */
export function encodeEnd(chain: Chain, trailer: Pair | undefined): Uint8Array {
  const head = chunkHead(chain, 0, EMPTY_PAYLOAD_HASH);
  const line = trailer?.join(':');
  const lines = line === undefined ? [] : [line, `${TRAILER_SIGNATURE}:${chain.signTrailer([line])}`];
  return new Uint8Array(Buffer.from(head + [...lines, ''].join(CRLF) + CRLF));
}

/** `trailer` need only have the length of the real one. An empty payload is not encoded. */
export function encodedLength(size: number, chunkSize: number, trailer: Pair | undefined): number {
  if (size === 0) return 0;
  const wholeChunks = Math.floor(size / chunkSize) * encodedChunkLength(chunkSize);
  return wholeChunks + encodedChunkLength(size % chunkSize) + encodeEnd(STAND_IN, trailer).length;
}
