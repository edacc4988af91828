import { copyInto } from '../../engines/buffers.js';
import { type Data, LARGEST_SNAPSHOT_BYTES, readData, snapshotData } from '../../hashing/data.js';
import { MIB } from '../../hashing/part-plan.js';
import type { SharedMemory } from '../shared-memory.js';

/** Fresh memory for fewer bytes costs next to nothing. */
const WORTH_SHARING_BYTES = MIB / 4;

/** Copies the caller's bytes into shared memory that is used again, where a worker needs no second copy. */
export class Snapshots {
  readonly #memory: SharedMemory;
  #unlent: number;

  /** Beyond `most` calls at once, a copy is an ordinary buffer. */
  constructor(memory: SharedMemory, most: number) {
    this.#memory = memory;
    this.#unlent = most;
  }

  /** Takes `data` as `snapshotData` does, before it returns. The copy lasts until `use` has settled. */
  async with<T>(data: Data, use: (bytes: Buffer) => Promise<T>): Promise<T> {
    if (typeof data === 'string' || !this.#isWorthSharing(data.byteLength))
      return use(snapshotData('The data', data));
    const bytes = readData('The data', data);
    const memory = this.#memory.take(LARGEST_SNAPSHOT_BYTES);
    const copy = Buffer.from(memory, 0, bytes.length);
    copyInto(copy, bytes);
    this.#unlent--;
    try {
      return await use(copy);
    } finally {
      this.#unlent++;
      this.#memory.giveBack(memory);
    }
  }

  #isWorthSharing(size: number): boolean {
    return this.#unlent > 0 && size >= WORTH_SHARING_BYTES && size <= LARGEST_SNAPSHOT_BYTES;
  }
}
