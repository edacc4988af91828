import { createHmac } from 'node:crypto';
import type { SigningHash } from '../../engines/engine.js';
import { SignpoolError } from '../../errors.js';
import { giveWay, isOverBudget } from '../../flow/budget.js';
import { Cursor } from '../../flow/cursor.js';
import { chunksOf } from '../../hashing/blob.js';
import { combineParts } from '../../hashing/combine-parts.js';
import { type Bytes, bytesTakenAway, isBlob, isBytes, readData } from '../../hashing/data.js';
import { Digester, digestOf, loadPlan } from '../../hashing/digester.js';
import { MIB, type PartPlan } from '../../hashing/part-plan.js';
import type { Digests, HashResult, Part, PartsResult } from '../../hashing/types.js';
import type { Runtime } from '../runtime.js';
import type { HashJob } from './job.js';
import { hashInOnePiece } from './parts.js';

/** Hashing this much costs less than making a task of it. */
const SHORT_BYTES = 2 ** 16;

/** Bytes are read in place. */
export async function hashData(job: HashJob, data: string | Uint8Array | Blob): Promise<HashResult> {
  if (isBlob(data)) {
    job.progress.total ??= data.size;
    return hashStream(job, new Cursor(chunksOf(data)));
  }
  const bytes = readData('The data', data);
  if (bytes.length > SHORT_BYTES) return hashInOnePiece(job, bytes);
  job.progress.total ??= bytes.length;
  return hashStream(job, new Cursor([bytes]));
}

/** One part after the other, because a Blob can be larger than memory. */
export async function hashBlobParts(job: HashJob, blob: Blob, plan: PartPlan): Promise<PartsResult> {
  job.progress.total = blob.size;
  const parts: Part[] = [];
  for (const span of plan.spans)
    parts.push({ ...span, ...(await hashData(job, blob.slice(span.offset, span.offset + span.size))) });
  return combineParts(parts, plan.partSize, digestOf);
}

/** On the calling thread: the chunks arrive here, and copying them to a worker costs as much as SHA-256 does. */
export async function hashStream(job: HashJob, cursor: Cursor<Bytes>): Promise<HashResult> {
  const { runtime, cancellation, progress } = job;
  const startedAt = runtime.startBatch();
  try {
    await giveWay();
    const plan = await runtime.engines.forHashing(job.algorithms, 1, false);
    const digester = new Digester(await loadPlan(plan), 1);
    let size = 0;
    for (;;) {
      cursor.isWaiting = true;
      const step = await cancellation.race(cursor.iterator.next());
      cursor.isWaiting = false;
      if (step.done) break;
      if (!isBytes(step.value))
        throw new SignpoolError('INVALID_INPUT', 'A stream to hash must yield bytes, not text or objects.');
      for (const slice of slicesOf(readData('A chunk', step.value))) {
        digester.update([slice]);
        progress.add(slice.length);
        size += slice.length;
        if (isOverBudget()) await cancellation.race(giveWay());
      }
    }
    cursor.markEnded();
    runtime.engines.record(plan);
    runtime.recordBatch('hash', 1, size, startedAt);
    return { size, digests: digester.digests()[0] as Digests };
  } finally {
    await cursor.close();
  }
}

export async function hmacOf(
  { engines }: Runtime,
  hash: SigningHash,
  key: Buffer,
  message: Buffer,
): Promise<string> {
  if (message.length <= MIB && key.length <= MIB) {
    const { hmac } = await engines.primitives();
    await giveWay();
    return hmac(hash, key, message).toString('hex');
  }
  // An engine's HMAC is one call, which would hold the event loop. The key is taken before any wait.
  const mac = createHmac(hash, key);
  for (const slice of slicesOf(message)) {
    mac.update(slice);
    await giveWay();
  }
  return mac.digest('hex');
}

/** No bytes are a slice too, or endless empty chunks would hold the event loop. */
function* slicesOf(bytes: Buffer): Generator<Buffer> {
  const size = bytes.length;
  for (let offset = 0; offset === 0 || offset < size; offset += MIB) {
    if (bytes.length !== size) throw bytesTakenAway();
    yield bytes.subarray(offset, offset + MIB);
  }
}
