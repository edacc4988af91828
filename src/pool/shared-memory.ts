import { MIB } from '../hashing/part-plan.js';

/** What one body in signed chunks reads ahead. */
const KEPT_BYTES = 32 * MIB;
/** A feed, and a copy of the caller's bytes. */
const KEPT_BYTES_A_THREAD = 25 * MIB;

/**
 * Shared memory to use again. It is freed only once every thread that has seen it has collected its garbage, and V8
 * does not count it towards doing so.
 */
export class SharedMemory {
  readonly #spares: SharedArrayBuffer[] = [];
  #room: number;

  constructor(threads: number) {
    this.#room = KEPT_BYTES + threads * KEPT_BYTES_A_THREAD;
  }

  /** It may still hold the bytes of another call. */
  take(size: number): SharedArrayBuffer {
    const at = this.#spares.findLastIndex(({ byteLength }) => byteLength === size);
    return at < 0 ? new SharedArrayBuffer(size) : this.#remove(at);
  }

  /** Only once nothing writes to it. The oldest spares make room. */
  giveBack(memory: SharedArrayBuffer): void {
    this.#spares.push(memory);
    this.#room -= memory.byteLength;
    while (this.#room < 0 && this.#spares.length > 0) this.#remove(0);
  }

  close(): void {
    this.#room = Number.NEGATIVE_INFINITY;
    this.#spares.length = 0;
  }

  #remove(at: number): SharedArrayBuffer {
    const [memory] = this.#spares.splice(at, 1) as [SharedArrayBuffer];
    this.#room += memory.byteLength;
    return memory;
  }
}
