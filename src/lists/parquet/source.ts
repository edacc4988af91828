import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { badInput } from '../problems.js';
import type { Bytes } from '../text/bytes.js';

/** A Parquet file is read out of order, because its index is at its end. */
export interface Source {
  size: number;
  /** Gives less at the end of the file. */
  read(start: number, length: number): Uint8Array;
  close(): void;
}

const MOST_MIB_PIPED = 2048;
/** Parquet is compressed already, so only a file that was made to harm gains much from gzip. */
const MOST_MIB_UNPACKED = 256;

export async function openSource(path: string, bytes: Bytes): Promise<Source> {
  const stats = path === '-' || bytes.wasPacked ? undefined : statSync(path);
  if (!stats?.isFile()) return inMemory(bytes);
  bytes.close();
  const descriptor = openSync(path, 'r');
  return {
    size: stats.size,
    read(start, length) {
      const buffer = new Uint8Array(Math.min(length, stats.size - start));
      return buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, start));
    },
    close: () => closeSync(descriptor),
  };
}

async function inMemory({ all, wasPacked }: Bytes): Promise<Source> {
  const limit = wasPacked ? MOST_MIB_UNPACKED : MOST_MIB_PIPED;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of all) {
    size += chunk.length;
    chunks.push(chunk);
    if (size <= limit * 2 ** 20) continue;
    const message = `Parquet in a ${wasPacked ? 'gzip' : 'pipe'} is held in memory, and this is over ${limit} MiB. Save it as a plain file.`;
    throw badInput(message, 'LIMIT_EXCEEDED');
  }
  const whole = Buffer.concat(chunks.splice(0));
  return { size, read: (start, length) => whole.subarray(start, start + length), close() {} };
}
