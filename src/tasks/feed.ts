/// <reference lib="es2024.sharedmemory" />

import { READ_OFFSET } from '../files/read-buffer.js';

const SLOTS = 4;
const SLOT_BYTES = 2 ** 21;
/** One for each algorithm. */
const SEATS = 7;

/** Counts every change of the other cells, so that there is one cell to wait on. */
const CHANGES = 0;
const CLOSED = 1;
const WRITTEN = 2;
const IS_TAKEN = 3;
const CONSUMED = IS_TAKEN + SEATS;
const CELLS = CONSUMED + SEATS;

const CELLS_START = READ_OFFSET + SLOTS * SLOT_BYTES;
export const FEED_BYTES = CELLS_START + 4 * CELLS;

/**
 * A ring of shared memory. The calling thread writes turns into it, and the task in each seat reads them all.
 * Once it is closed nobody waits for anybody, so a task that dies or is stopped cannot hang the others.
 */
export class Feed {
  readonly memory: SharedArrayBuffer;
  readonly #cells: Int32Array;

  constructor(memory: SharedArrayBuffer) {
    this.memory = memory;
    this.#cells = new Int32Array(memory, CELLS_START, CELLS);
  }

  /** Only when no task has it. */
  reopen(): void {
    this.#cells.fill(0);
  }

  close(): void {
    this.#set(CLOSED, 1);
  }

  /** False for a task that is run again: the turns that it needs are gone. */
  takeSeat(seat: number): boolean {
    return Atomics.exchange(this.#cells, IS_TAKEN + seat, 1) === 0;
  }

  /** Waits for a slot that all seats have read, and has `fill` write the next turn. False if the feed is closed. */
  async write(seats: number, fill: (slot: Buffer) => Promise<void>): Promise<boolean> {
    const turn = this.#get(WRITTEN);
    for (let seat = 0; seat < seats; seat++) {
      if (!(await this.#waitFor(CONSUMED + seat, turn + 1 - SLOTS))) return false;
    }
    await fill(this.#slot(turn));
    this.#set(WRITTEN, turn + 1);
    return true;
  }

  /** Waits for the seat's next turn, and shows it to `use`. False if the feed is closed. */
  async read(seat: number, use: (slot: Buffer) => void): Promise<boolean> {
    const turn = this.#get(CONSUMED + seat);
    if (!(await this.#waitFor(WRITTEN, turn + 1))) return false;
    use(this.#slot(turn));
    this.#set(CONSUMED + seat, turn + 1);
    return true;
  }

  #slot(turn: number): Buffer {
    return Buffer.from(this.memory, READ_OFFSET + (turn % SLOTS) * SLOT_BYTES, SLOT_BYTES);
  }

  #get(cell: number): number {
    return Atomics.load(this.#cells, cell);
  }

  #set(cell: number, value: number): void {
    Atomics.store(this.#cells, cell, value);
    Atomics.add(this.#cells, CHANGES, 1);
    Atomics.notify(this.#cells, CHANGES);
  }

  async #waitFor(cell: number, least: number): Promise<boolean> {
    for (;;) {
      const changes = this.#get(CHANGES);
      if (this.#get(CLOSED)) return false;
      if (this.#get(cell) >= least) return true;
      await Atomics.waitAsync(this.#cells, CHANGES, changes).value;
    }
  }
}
