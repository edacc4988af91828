import { type KeyObject, sign } from 'node:crypto';
import { promisify } from 'node:util';
import type { Unsigned } from '../../engines/unsigned.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { slices } from '../../flow/groups.js';
import { inLanes } from '../../flow/lanes.js';
import { Slots } from '../../flow/slots.js';
import type { PrivateKey } from '../../signing/credentials.js';
import type { Threads } from '../threads.js';
import { signRemotely } from './remote-key.js';

// An RSA signature costs as much as 600 HMAC URLs, so none is made on the calling thread.

export interface KeyJob {
  threads: Threads;
  cancellation: Cancellation;
  timeoutSeconds: number;
  /** Signatures that the job needs in all from now on, where that is known. */
  left: number;
}

const SIGNATURE_MS = 0.35;
/** What it costs to hand libuv one signature at a time. Where workers add no cores, this is all that they save. */
const LIBUV_OVERHEAD_MS = 0.08;
/** Up to this many are signed sooner by libuv. */
const FEW_SIGNATURES = 16;
/** A worker idles between two tasks: for 6% of its time with 16 a task, and next to none with 32. */
const SIGNATURES_A_TASK = 32;

/** libuv's threads start at once, unlike workers. One is left for the whole process's file and DNS work. */
const LIBUV_SHARE = Math.max(1, (Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? '', 10) || 4) - 1);
const libuvSlots = new Slots(LIBUV_SHARE);
const signOnLibuv = promisify(sign);

export async function signWithPrivateKey<T>(
  key: PrivateKey,
  items: Unsigned<T>[],
  job: KeyJob,
): Promise<T[]> {
  const texts = items.map(({ stringToSign }) => stringToSign);
  const signatures = await signTexts(key, texts, job);
  return items.map(({ complete }, at) => complete(signatures[at] as string));
}

/** Gives each text's signature in hex. */
function signTexts(key: PrivateKey, texts: string[], job: KeyJob): Promise<string[]> {
  const { threads, cancellation, left } = job;
  if ('sign' in key) return signRemotely(key, texts, job);
  if (threads.size > 1 && texts.length > FEW_SIGNATURES) {
    const savedMs = threads.size > LIBUV_SHARE ? SIGNATURE_MS : LIBUV_OVERHEAD_MS;
    threads.startIfRepaid(texts.length * savedMs, left * savedMs);
    if (threads.areReady) return signOnWorkers(key, texts, job);
  }
  return inLanes(texts, LIBUV_SHARE, libuvSlots, cancellation, async (text) =>
    (await signOnLibuv('sha256', Buffer.from(text), key)).toString('hex'),
  );
}

async function signOnWorkers(
  key: KeyObject,
  texts: string[],
  { threads, cancellation, left }: KeyJob,
): Promise<string[]> {
  const share = Math.min(SIGNATURES_A_TASK, Math.ceil(texts.length / threads.size));
  const tasks = Array.from(slices(texts, share), (some) =>
    threads.run({ kind: 'signTexts', key, texts: some }, cancellation, left * SIGNATURE_MS),
  );
  return (await Promise.all(tasks)).flat();
}
