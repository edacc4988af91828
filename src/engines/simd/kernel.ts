import type { Algorithm } from '../engine.js';
import { KERNEL } from './kernel.generated.js';

/** Four groups of four. Up to eight lanes cost half as much. */
export const LANES = 16;
export const STATE_BYTES = 32 * LANES;
/** The kernel moves 16 bytes at a time and pads messages in place, so each of its buffers ends in this much room. */
export const SLACK_BYTES = 128;
export const KERNEL_HASHES: readonly Algorithm[] = ['sha256', 'sha1', 'md5'];

const PAGE_BYTES = 65_536;

/** See assembly/index.ts. A `hash` is an index into KERNEL_HASHES. */
interface Exports {
  memory: WebAssembly.Memory;
  STATE: WebAssembly.Global;
  DIGESTS: WebAssembly.Global;
  FREE_MEMORY: WebAssembly.Global;
  digestBytes(hash: number): number;
  resetState(hash: number): void;
  queueBlocks(lane: number, message: number, blocks: number): void;
  queueEnding(hash: number, lane: number, message: number, bytes: number, totalBytes: number): void;
  absorb(hash: number, blocksRepeat: boolean): void;
  storeDigests(hash: number): void;
  signBatchDirectly(batch: number): number;
  signBatch(batch: number): number;
}

let instance: Kernel | null | undefined;

/** This thread's kernel. A host may lack WebAssembly or its SIMD, or refuse the address space for a memory. */
export function threadKernel(): Kernel | null {
  try {
    if (instance === undefined) instance = new Kernel();
  } catch {
    instance = null;
  }
  return instance;
}

export function supportsSimd(): boolean {
  return threadKernel() !== null;
}

/** An instance of the WebAssembly module. Its free memory is scratch space: nothing there outlives a call. */
export class Kernel {
  readonly exports: Exports;
  readonly state: number;
  readonly digests: number;
  bytes: Buffer;
  words: Uint32Array;
  readonly #freeMemory: number;

  constructor() {
    const module = new WebAssembly.Module(Buffer.from(KERNEL, 'base64'));
    this.exports = new WebAssembly.Instance(module).exports as unknown as Exports;
    this.state = this.exports.STATE.value;
    this.digests = this.exports.DIGESTS.value;
    this.#freeMemory = this.exports.FREE_MEMORY.value;
    this.bytes = Buffer.from(this.exports.memory.buffer);
    this.words = new Uint32Array(this.exports.memory.buffer);
  }

  /** Lays out one buffer for each size, with slack after it, and returns their addresses. */
  layOut<const Sizes extends readonly number[]>(sizes: Sizes): { [Index in keyof Sizes]: number } {
    let end = this.#freeMemory;
    const addresses = sizes.map((size) => {
      const start = Math.ceil(end / 64) * 64;
      end = start + size + SLACK_BYTES;
      return start;
    });
    if (end > this.bytes.length) {
      this.exports.memory.grow(Math.ceil((end - this.bytes.length) / PAGE_BYTES));
      this.bytes = Buffer.from(this.exports.memory.buffer);
      this.words = new Uint32Array(this.exports.memory.buffer);
    }
    return addresses as { [Index in keyof Sizes]: number };
  }
}
