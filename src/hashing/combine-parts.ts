import { isOneOf } from '../checks.js';
import type { Algorithm } from '../engines/engine.js';
import { isCrc } from './algorithms.js';
import { combineCrcs } from './crc-combine.js';
import { formatDigest } from './format.js';
import type { Part, PartsResult } from './types.js';

const COMPOSITES: readonly Algorithm[] = ['sha256', 'sha1', 'crc32', 'crc32c'];

type Digester = (algorithm: Algorithm, data: Uint8Array) => Promise<string>;

/** Derives an object's checksums from those of all its parts, in order. */
export async function combineParts(parts: Part[], partSize: number, digest: Digester): Promise<PartsResult> {
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  const result: PartsResult = { size, partSize, parts, composite: {}, digests: {} };
  for (const algorithm of Object.keys(parts[0]?.digests ?? {}) as Algorithm[]) {
    const ofDigests = (): Promise<string> =>
      digest(algorithm, Buffer.from(parts.map((part) => part.digests[algorithm]).join(''), 'hex'));
    if (algorithm === 'md5') result.etag = `${await ofDigests()}-${parts.length}`;
    if (isOneOf(COMPOSITES, algorithm)) {
      result.composite[algorithm] = `${formatDigest(await ofDigests(), 'base64')}-${parts.length}`;
    }
    if (isCrc(algorithm)) result.digests[algorithm] = combineCrcs(algorithm, parts);
  }
  return result;
}
