import { now } from '../src/clock.js';
import type { Failure } from '../src/files/errors.js';
import { giveWay } from '../src/flow/budget.js';
import { MIB } from '../src/hashing/part-plan.js';
import { openRange, type Range, type RangeReader, Turns } from '../src/tasks/range-reader.js';
import { LANE_CHUNK_BYTES } from './read-buffers.js';

const LONE_CHUNK_BYTES = MIB;
/** Small enough to be still in the CPU's cache when it is hashed. */
const BLOCKING_TURN_BYTES = MIB / 4;
const BLOCKING_LANE_BYTES = MIB / 16;
/** Reads that take longer than this, after some grace, wait for a disk. */
const CACHED_MS_PER_MIB = 1;
const GRACE_MS = 20;

type Absorb = (chunks: Uint8Array[]) => void;

/**
 * Moves one task's ranges through a hash. While the page cache answers and every core has work, a thread does
 * best to read for itself. Otherwise libuv's threads read the next turn while this one is hashed.
 */
export class RangePump {
  readonly #buffer: Buffer;
  readonly #engineSpace?: Buffer;
  /** How much longer reads may hold the thread up. */
  #creditMs: number;

  constructor(buffer: Buffer, engineSpace?: Buffer, mayBlock = false) {
    this.#buffer = buffer;
    this.#engineSpace = engineSpace;
    this.#creditMs = mayBlock ? GRACE_MS : 0;
  }

  /** Gives `absorb` a chunk of each range, turn by turn, and returns the failure of each. */
  async run(ranges: Range[], absorb: Absorb): Promise<(Failure | undefined)[]> {
    const turns = new Turns(ranges);
    const readers = ranges.map(openRange);
    let failures: (Failure | undefined)[];
    try {
      if (await this.#readBlocking(turns, readers, absorb)) await this.#readAhead(turns, readers, absorb);
    } finally {
      failures = readers.map((reader) => reader.close());
    }
    return failures;
  }

  /** Tells whether anything is left to read. */
  async #readBlocking(turns: Turns, readers: RangeReader[], absorb: Absorb): Promise<boolean> {
    const turnBytes = Math.max(BLOCKING_TURN_BYTES, readers.length * BLOCKING_LANE_BYTES);
    const space = (readers.length === 1 && this.#engineSpace) || this.#buffer.subarray(0, turnBytes);
    while (this.#creditMs > 0) {
      // Not between reading and hashing: the engine's space is shared with the thread's other tasks.
      await giveWay();
      const { position } = turns;
      const startedAt = now();
      const chunks = turns.next(space).map((place, lane) => readers[lane]?.readNow(place, position) ?? place);
      const bytes = bytesIn(chunks);
      if (bytes === 0) return false;
      const earnedMs = (bytes / MIB) * CACHED_MS_PER_MIB - (now() - startedAt);
      this.#creditMs = Math.min(GRACE_MS, this.#creditMs + earnedMs);
      absorb(chunks);
    }
    return true;
  }

  /** Turns alternate between two halves: one is read into while the other is hashed. */
  async #readAhead(turns: Turns, readers: RangeReader[], absorb: Absorb): Promise<void> {
    const half = readers.length === 1 ? LONE_CHUNK_BYTES : readers.length * LANE_CHUNK_BYTES;
    const read = (turn: number): Promise<Uint8Array[]> => {
      const { position } = turns;
      const places = turns.next(this.#buffer.subarray((turn % 2) * half, ((turn % 2) + 1) * half));
      return Promise.all(places.map((place, lane) => readers[lane]?.read(place, position) ?? place));
    };
    let reading = read(0);
    try {
      for (let turn = 1; ; turn++) {
        const chunks = await reading;
        if (bytesIn(chunks) === 0) return;
        reading = read(turn);
        await giveWay();
        absorb(chunks);
      }
    } finally {
      await reading;
    }
  }
}

export function bytesIn(chunks: Uint8Array[]): number {
  return chunks.reduce((sum, chunk) => sum + chunk.length, 0);
}
