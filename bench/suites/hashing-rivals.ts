import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { appendFileSync, closeSync, fsyncSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { newReadBuffer } from '../../src/files/read-buffer.js';
import { scratch } from '../processes.js';
import type { Contender } from '../race.js';

export const MIB = 2 ** 20;
export const FILE_BYTES = 1024 * MIB;
export const PART_BYTES = 8 * MIB;

export interface Hash {
  update(bytes: Buffer): unknown;
  digest(): Uint8Array;
}

/** The rival: one thread reads a mebibyte and hashes it, part after part. Its buffer is placed as well as ours. */
export function readAndHash(path: string, partBytes: number, create: () => Hash): string[] {
  const descriptor = openSync(path, 'r');
  const buffer = newReadBuffer(MIB);
  const digests: string[] = [];
  for (let offset = 0; offset < FILE_BYTES; offset += partBytes) {
    const hash = create();
    for (let done = 0; done < partBytes; done += MIB)
      hash.update(buffer.subarray(0, readSync(descriptor, buffer)));
    digests.push(Buffer.from(hash.digest()).toString('hex'));
  }
  closeSync(descriptor);
  return digests;
}

/** Contenders made with the same `job` must give the same digests, in every round. */
export function agreeing(
  amount: number,
): (job: string, digests: () => unknown[] | Promise<unknown[]>) => Contender {
  const expected = new Map<string, string>();
  return (job, digests) => async () => {
    const actual = (await digests()).join();
    if (!expected.has(job)) expected.set(job, actual);
    assert.equal(actual, expected.get(job));
    return amount;
  };
}

export function writeLargeFile(): string {
  const path = join(scratch, 'large');
  const descriptor = openSync(path, 'a');
  for (let size = 0; size < FILE_BYTES; size += PART_BYTES)
    appendFileSync(descriptor, randomBytes(PART_BYTES));
  // Or the kernel would write it out during the race.
  fsyncSync(descriptor);
  closeSync(descriptor);
  return path;
}
