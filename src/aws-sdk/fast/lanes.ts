import { asBuffer } from '../../engines/buffers.js';
import type { SigningBatch } from '../../engines/engine.js';
import { type Kernel, threadKernel } from '../../engines/simd/kernel.js';
import { signInLanes } from '../../engines/simd/signer.js';
import type { Call } from './call.js';

/** Fewer calls are signed one by one in less time than the kernel takes to compile. */
const REPAYS_THE_KERNEL = 100;
const LINE_FEED = 0x0a;

let callsInBatches = 0;

/** The SIMD kernel, if the host has one and it would gain anything for so many calls. */
export function kernelFor(calls: number): Kernel | null {
  if (calls === 1) return null;
  callsInBatches += calls;
  return callsInBatches < REPAYS_THE_KERNEL ? null : threadKernel();
}

/** Gives the calls, which are the batch's items, their URLs. */
export function signBatch(kernel: Kernel, batch: SigningBatch, calls: Call[]): void {
  const lines = asBuffer(signInLanes(kernel, batch));
  let start = 0;
  for (const call of calls) {
    const end = lines.indexOf(LINE_FEED, start);
    // A string of its own. A slice of a longer one would keep all of that alive.
    call.outcome = lines.toString('latin1', start, end);
    start = end + 1;
  }
}
