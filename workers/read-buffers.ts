import { LANES } from '../src/engines/simd/kernel.js';
import { newReadBuffer } from '../src/files/read-buffer.js';
import { MOST_HASHES_A_THREAD } from '../src/tasks/hash.js';

export const LANE_CHUNK_BYTES = 2 ** 18;
/** Two turns of a chunk for each lane. */
const READ_BUFFER_BYTES = 2 * LANES * LANE_CHUNK_BYTES;

const spares: Buffer[] = [];

/** Lends a buffer that the thread's tasks reuse. It still holds what the last one read. */
export async function withReadBuffer<T>(use: (buffer: Buffer) => Promise<T>): Promise<T> {
  const buffer = spares.pop() ?? newReadBuffer(READ_BUFFER_BYTES);
  const result = await use(buffer);
  // Not after a throw, when a read into it may still be under way.
  if (spares.length < MOST_HASHES_A_THREAD) spares.push(buffer);
  return result;
}
