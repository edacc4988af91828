import { createHash } from 'node:crypto';
import { type FileHandle, open } from 'node:fs/promises';
import type { SignpoolError } from '../../errors.js';
import { fileChanged, fileError } from '../../files/errors.js';
import { newReadBuffer } from '../../files/read-buffer.js';
import { assertUnchanged, READ_WITHOUT_WAITING, versionOf } from '../../files/version.js';
import type { Cancellation } from '../../flow/cancellation.js';
import type { Algorithm } from '../../index.js';
import type { DigestName } from '../../providers/store.js';
import type { Digested } from './claims.js';
import type { LocalFile } from './folder.js';

// The checksums that a store may keep and the pool's engines lack.

type RareDigest = Exclude<DigestName, Algorithm>;

interface Hasher {
  update(bytes: Uint8Array): unknown;
  digest(encoding: 'hex'): string;
}

/** Under a millisecond of the slowest. */
const CHUNK_BYTES = 256 * 1024;

/** What it returns begins a digest anew. */
async function hasherOf(name: RareDigest): Promise<() => Hasher> {
  if (name === 'sha512') return () => createHash(name);
  const { createXXHash64, createXXHash3, createXXHash128 } = await import('hash-wasm');
  const hasher = await { xxhash64: createXXHash64, xxhash3: createXXHash3, xxhash128: createXXHash128 }[
    name
  ]();
  return () => hasher.init();
}

/** A fault of the file is the result. */
export async function hashOnThisThread(
  { path, size }: LocalFile,
  name: RareDigest,
  partSizes: number[] | undefined,
  cancellation: Cancellation,
): Promise<Digested | SignpoolError> {
  const begin = await hasherOf(name);
  const buffer = newReadBuffer(Math.min(size, CHUNK_BYTES));
  async function digestOf(file: FileHandle, length: number): Promise<string> {
    const hasher = begin();
    for (let left = length; left > 0; ) {
      cancellation.throwIfCancelled();
      const { bytesRead } = await file.read(buffer, 0, Math.min(left, buffer.length));
      if (bytesRead === 0) throw fileChanged(path);
      hasher.update(buffer.subarray(0, bytesRead));
      left -= bytesRead;
    }
    return hasher.digest('hex');
  }

  const digests: string[] = [];
  let file: FileHandle | undefined;
  cancellation.throwIfCancelled();
  cancellation.holders.enter();
  try {
    file = await open(path, READ_WITHOUT_WAITING);
    const version = { ...versionOf(path, await file.stat()), size };
    for (const length of partSizes ?? [size]) digests.push(await digestOf(file, length));
    assertUnchanged(version, await file.stat());
  } catch (error) {
    cancellation.throwIfCancelled();
    return fileError(path, error);
  } finally {
    await Promise.allSettled([file?.close()]);
    cancellation.holders.leave();
  }
  if (!partSizes) return { digests: { [name]: digests[0] } };
  const whole = begin();
  whole.update(Buffer.from(digests.join(''), 'hex'));
  const composite = `${Buffer.from(whole.digest('hex'), 'hex').toString('base64')}-${partSizes.length}`;
  return { digests: {}, composite: { [name]: composite } };
}
