const CHUNK_BYTES = 100_000;
const BYTES_PER_SLOT = 8;
/** Asking for the heap's size is not free, so it is done once for this much buffer memory. */
const CHECK_EVERY_BYTES = 2 ** 20;

const sink: { latest?: unknown[] } = {};
let unmatchedBytes = 0;
let heapAtLastCheck = 0;

/**
 * Sees to it that the heap fills at least as fast as buffers are allocated. Left alone, V8 lets 32 MB of dead
 * buffers pile up between minor collections, takes them for growth, and runs a full collection ten times a
 * second. With a million keys on the heap, avoiding that makes a stream 40% faster.
 */
export function paceCollector(bufferBytes: number): void {
  unmatchedBytes += bufferBytes;
  if (unmatchedBytes < CHECK_EVERY_BYTES) return;
  const { heapUsed } = process.memoryUsage();
  const shortfall =
    heapUsed < heapAtLastCheck ? 0 : Math.max(0, unmatchedBytes - (heapUsed - heapAtLastCheck));
  for (let made = 0; made < shortfall; made += CHUNK_BYTES)
    sink.latest = new Array(CHUNK_BYTES / BYTES_PER_SLOT);
  heapAtLastCheck = heapUsed + shortfall;
  unmatchedBytes = 0;
}
