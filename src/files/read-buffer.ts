/**
 * How far into a large allocation to read a file. Such memory begins 16 bytes into a page, and on AMD's Zen 3 Linux
 * copies from the page cache to just there at a quarter of its speed.
 */
export const READ_OFFSET = 128;

/** It holds whatever was in that memory. */
export function newReadBuffer(size: number): Buffer {
  return Buffer.allocUnsafeSlow(READ_OFFSET + size).subarray(READ_OFFSET);
}
