import type { IHasher } from 'hash-wasm';
import type { Algorithm, HashEngine, Hashers, Primitives } from './engine.js';
import { BLOCK_BYTES, INNER_PAD, OUTER_PAD, writeKeyBlock } from './hmac-pads.js';
import { signOneByOne } from './scalar-signer.js';

/** Reflected polynomials. All four CRCs start from all ones and invert their result. */
export const CRC_POLYNOMIALS = {
  crc32: 0xedb88320n,
  crc32c: 0x82f63b78n,
  crc64nvme: 0x9a6c9329ac4bc9b5n,
  crc64ecma: 0xc96c5795d7870f42n,
} as const;

// An instance cannot be freed, so a thread has one for each algorithm, and streams swap their state in and out.
function shareHasher(hasher: IHasher, streams: number): Hashers {
  const states: Uint8Array[] = new Array(streams).fill(hasher.init().save());
  return {
    update(chunks) {
      for (const [stream, chunk] of chunks.entries()) {
        states[stream] = hasher
          .load(states[stream] as Uint8Array)
          .update(chunk)
          .save();
      }
    },
    digests: () => states.map((state) => hasher.load(state).digest()),
  };
}

// hash-wasm's createHMAC binds a hasher to one key, and is silently wrong once a second key shares it.
function hmacWith(hasher: IHasher, key: string | Uint8Array, data: string | Uint8Array): Buffer {
  const keyBytes = typeof key === 'string' ? new TextEncoder().encode(key) : key;
  const shortKey = keyBytes.length > BLOCK_BYTES ? hasher.init().update(keyBytes).digest('binary') : keyBytes;
  const block = new Uint8Array(BLOCK_BYTES);
  const padded = (pad: number): IHasher => hasher.init().update(writeKeyBlock(block, shortKey, pad));
  const inner = padded(INNER_PAD).update(data).digest('binary');
  return Buffer.from(padded(OUTER_PAD).update(inner).digest('binary').buffer);
}

export async function loadHashWasm(): Promise<HashEngine & Primitives> {
  const library = await import('hash-wasm');
  const hashers: Record<Algorithm, IHasher> = {
    sha256: await library.createSHA256(),
    sha1: await library.createSHA1(),
    md5: await library.createMD5(),
    crc32: await library.createCRC32(Number(CRC_POLYNOMIALS.crc32)),
    crc32c: await library.createCRC32(Number(CRC_POLYNOMIALS.crc32c)),
    crc64nvme: await library.createCRC64(CRC_POLYNOMIALS.crc64nvme.toString(16)),
    crc64ecma: await library.createCRC64(CRC_POLYNOMIALS.crc64ecma.toString(16)),
  };
  const engine: HashEngine & Primitives = {
    hexDigest: (algorithm, data) => hashers[algorithm].init().update(data).digest(),
    hmac: (hash, key, data) => hmacWith(hashers[hash], key, data),
    signBatch: (batch) => signOneByOne(batch, engine.hexDigest),
    digestEach: (algorithm, messages) => messages.map((message) => engine.hexDigest(algorithm, message)),
    createHashers: (algorithm, streams) => shareHasher(hashers[algorithm], streams),
  };
  return engine;
}
