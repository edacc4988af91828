import crypto, { createHash, createHmac } from 'node:crypto';
import type { HashEngine, Primitives } from './engine.js';
import { signOneByOne } from './scalar-signer.js';

export const native: HashEngine & Primitives = {
  // The one-shot function, from Node 20.12 on, is three times as fast for a short message.
  hexDigest: (algorithm, data) =>
    crypto.hash?.(algorithm, data) ?? createHash(algorithm).update(data).digest('hex'),
  hmac: (hash, key, data) => createHmac(hash, key).update(data).digest(),
  signBatch: (batch) => signOneByOne(batch, native.hexDigest),
  digestEach: (algorithm, messages) => messages.map((message) => native.hexDigest(algorithm, message)),

  createHashers(algorithm, streams) {
    const hashes = Array.from({ length: streams }, () => createHash(algorithm));
    return {
      update(chunks) {
        for (const [stream, chunk] of chunks.entries()) hashes[stream]?.update(chunk);
      },
      digests: () => hashes.map((hash) => hash.digest('hex')),
    };
  },
};
