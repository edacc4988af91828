import { type KeyObject, sign } from 'node:crypto';
import { promisify } from 'node:util';
import { after } from '../../clock.js';
import type { Unsigned } from '../../engines/unsigned.js';
import { SignpoolError } from '../../errors.js';
import { Cancellation } from '../../flow/cancellation.js';
import { slices } from '../../flow/groups.js';
import { Slots } from '../../flow/slots.js';
import { isBytes, readData } from '../../hashing/data.js';
import type { PrivateKey, SignFunction } from '../../signing/credentials.js';
import type { Threads } from '../threads.js';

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
const SIGNATURES_A_TASK = 16;
const CALLS_AT_ONCE = 16;

/** libuv's threads start at once, unlike workers. One is left for the whole process's file and DNS work. */
const LIBUV_SHARE = Math.max(1, (Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? '', 10) || 4) - 1);
const libuvSlots = new Slots(LIBUV_SHARE);
const functionSlots = new WeakMap<SignFunction, Slots>();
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
  const { threads, cancellation, timeoutSeconds, left } = job;
  if (typeof key === 'function') {
    const slots = functionSlots.get(key) ?? new Slots(CALLS_AT_ONCE);
    functionSlots.set(key, slots);
    return inLanes(texts, CALLS_AT_ONCE, slots, cancellation, (text) => ask(key, text, timeoutSeconds));
  }
  if (threads.size > 1 && texts.length > SIGNATURES_A_TASK) {
    const savedMs = threads.size > LIBUV_SHARE ? SIGNATURE_MS : LIBUV_OVERHEAD_MS;
    threads.startIfRepaid(texts.length * savedMs, left * savedMs);
    if (threads.areReady) return signOnWorkers(key, texts, job);
  }
  return inLanes(texts, LIBUV_SHARE, libuvSlots, cancellation, (text) =>
    signOnLibuv('sha256', Buffer.from(text), key),
  );
}

async function signOnWorkers(
  key: KeyObject,
  texts: string[],
  { threads, cancellation, left }: KeyJob,
): Promise<string[]> {
  const tasks = Array.from(slices(texts, SIGNATURES_A_TASK), (some) =>
    threads.run({ kind: 'signTexts', key, texts: some }, cancellation, left * SIGNATURE_MS),
  );
  return (await Promise.all(tasks)).flat();
}

/** Each lane queues for one signature at a time, so that a short job never waits behind all of a long one. */
async function inLanes(
  texts: string[],
  lanes: number,
  slots: Slots,
  cancellation: Cancellation,
  signText: (text: string) => Promise<Buffer>,
): Promise<string[]> {
  const signatures: string[] = new Array(texts.length);
  let next = 0;
  async function runLane(): Promise<void> {
    while (next < texts.length) {
      const at = next++;
      cancellation.throwIfCancelled();
      signatures[at] = (await slots.run(cancellation, () => signText(texts[at] as string))).toString('hex');
    }
  }
  const running = Array.from({ length: Math.min(lanes, texts.length) }, runLane);
  // Once one lane has failed, the others take no more.
  await cancellation.race(Promise.all(running)).finally(() => {
    next = texts.length;
  });
  return signatures;
}

async function ask(signFunction: SignFunction, text: string, seconds: number): Promise<Buffer> {
  const patience = new Cancellation();
  const callOff = after(seconds * 1000, () =>
    patience.cancel(
      new SignpoolError('CREDENTIALS_TIMEOUT', `The sign function gave no answer in ${seconds} seconds.`),
    ),
  );
  return patience.race(call(signFunction, text)).finally(callOff);
}

async function call(signFunction: SignFunction, text: string): Promise<Buffer> {
  let signature: unknown;
  try {
    signature = await signFunction(new TextEncoder().encode(text));
  } catch (cause) {
    throw new SignpoolError('CREDENTIALS_FAILED', 'The sign function failed.', { cause });
  }
  if (isBytes(signature) && signature.byteLength > 0) return readData('The signature', signature);
  throw new SignpoolError(
    'CREDENTIALS_FAILED',
    'The sign function must give the bytes of an RSA signature, not text.',
  );
}
