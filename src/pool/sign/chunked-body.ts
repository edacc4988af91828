import { giveWay } from '../../flow/budget.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { inOrder, type Started, started } from '../../flow/in-order.js';
import { startDigester } from '../../hashing/digester.js';
import { checksumHeaderValue } from '../../hashing/format.js';
import { MIB, planParts } from '../../hashing/part-plan.js';
import type { ChunkEncoder, ChunkedUpload, HashedChunk } from '../../signing/chunks.js';
import type { Pair } from '../../signing/parameter.js';
import type { Plan } from '../../signing/request/options.js';
import { HashJob } from '../hash/job.js';
import { collectParts } from '../hash/parts.js';
import type { Runtime } from '../runtime.js';
import type { ChunkSource } from './chunked-source.js';

/** Small chunks are read, hashed and handed over in blocks of about this size. */
const BLOCK_BYTES = 2 * MIB;
const MOST_BYTES_AHEAD = 32 * MIB;
const SMALLEST_MEMORY_BYTES = MIB / 4;

export interface ChunkedBody extends Pick<ChunkedUpload, 'chunkSize' | 'checksum'>, Pick<Plan, 'onProgress'> {
  source: ChunkSource;
  encoder: ChunkEncoder;
}

interface Block {
  bytes: Uint8Array<SharedArrayBuffer>;
  chunks: HashedChunk[];
}

/** The checksum that ends a body. It takes the bytes in order, so it stays on the calling thread. */
interface Trailer {
  update(bytes: Uint8Array): void;
  header(): Pair;
}

export async function startTrailer(checksum: ChunkedUpload['checksum']): Promise<Trailer | undefined> {
  if (!checksum) return undefined;
  const { algorithm, header } = checksum;
  const digester = await startDigester(algorithm);
  return {
    update: (bytes) => digester.update([bytes]),
    header: () => [header, checksumHeaderValue(algorithm, digester.digests()[0]?.[algorithm] as string)],
  };
}

/** Each byte is read once, into memory that the threads share, so what is signed is what is sent. */
export async function* encodeBody(
  runtime: Runtime,
  { source, encoder, chunkSize, checksum, onProgress }: ChunkedBody,
  cancellation: Cancellation,
): AsyncGenerator<Uint8Array> {
  const blockSize = Math.min(Math.ceil(BLOCK_BYTES / chunkSize) * chunkSize, source.size);
  const window = Math.min(runtime.window, Math.ceil(MOST_BYTES_AHEAD / blockSize));
  const job = new HashJob(runtime, {}, cancellation);
  const trailer = await startTrailer(checksum);
  // In few sizes, so that it fits the next body too.
  const memorySize = 2 ** Math.ceil(Math.log2(Math.max(blockSize, SMALLEST_MEMORY_BYTES)));
  const reader = await source.open();

  async function hashBlock(offset: number): Promise<Block> {
    const memory = runtime.sharedMemory.take(memorySize);
    const bytes = new Uint8Array(memory, 0, Math.min(blockSize, source.size - offset));
    await giveWay();
    await reader.read(bytes, offset);
    const parts = await collectParts(job, bytes, planParts(bytes.length, chunkSize).spans);
    const chunks = parts.map(({ offset, size, digests }) => ({
      bytes: bytes.subarray(offset, offset + size),
      sha256: digests.sha256 as string,
    }));
    return { bytes, chunks };
  }

  async function* work(): AsyncGenerator<Started<Block>> {
    for (let offset = 0; offset < source.size; offset += blockSize) yield started(hashBlock(offset));
  }

  // A body that is aborted may never be asked for more, and so never get to `finally`.
  cancellation.onCancel(() => void reader.close?.().catch(() => {}));
  try {
    let done = 0;
    for await (const { bytes, chunks } of inOrder(work(), window)) {
      await reader.assertUnchanged?.();
      await giveWay();
      trailer?.update(bytes);
      const encoded = encoder.encode(chunks);
      runtime.sharedMemory.giveBack(bytes.buffer);
      done += bytes.length;
      onProgress?.(done, source.size);
      yield encoded;
    }
    // No server stores an object before it has the last chunk.
    await reader.assertUnchanged?.();
    if (source.size > 0) yield encoder.end(trailer?.header());
  } catch (error) {
    cancellation.throwIfCancelled();
    throw error;
  } finally {
    await reader.close?.();
  }
}
