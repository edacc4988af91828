const CHUNK_BYTES = 100_000;
const BYTES_PER_SLOT = 8;

const sink: { latest?: unknown[] } = {};
let owed = 0;

/**
 * Makes as much heap garbage as the buffer memory just allocated. Left alone, V8 lets 32 MB of dead buffers
 * pile up between minor collections, takes them for growth, and runs a full collection ten times a second.
 * With a million keys on the heap, this makes a stream 40% faster. docs/performance.md has more.
 */
export function paceCollector(bufferBytes: number): void {
  for (owed += bufferBytes; owed >= CHUNK_BYTES; owed -= CHUNK_BYTES) {
    sink.latest = new Array(CHUNK_BYTES / BYTES_PER_SLOT);
  }
}
