import { after, keepAlive } from '../../clock.js';
import { SignpoolError } from '../../errors.js';
import { Cancellation } from '../../flow/cancellation.js';
import { inLanes } from '../../flow/lanes.js';
import { Slots } from '../../flow/slots.js';
import { isBytes, readData } from '../../hashing/data.js';
import type { RemoteKey } from '../../signing/credentials.js';

const CALLS_AT_ONCE = 16;
/** A signature is as long as its key, and keys come in steps of 1,024 bits. Its base64 has no such length. */
const KEY_STEP_BYTES = 128;

/** Buckets that share a function share its limit. */
const slotsOf = new WeakMap<RemoteKey['sign'], Slots>();

/** Gives each text's signature in hex. */
export function signRemotely(
  key: RemoteKey,
  texts: string[],
  { cancellation, timeoutSeconds }: { cancellation: Cancellation; timeoutSeconds: number },
): Promise<string[]> {
  const slots = slotsOf.get(key.sign) ?? new Slots(CALLS_AT_ONCE);
  slotsOf.set(key.sign, slots);
  // The job keeps the process alive, and a call that outlasts it does not.
  return inLanes(texts, CALLS_AT_ONCE, slots, cancellation, (text) =>
    askWithin(timeoutSeconds, key, text),
  ).finally(keepAlive());
}

function askWithin(seconds: number, key: RemoteKey, text: string): Promise<string> {
  const patience = new Cancellation();
  const message = `The sign function gave no answer in ${seconds} seconds.`;
  const timeOut = (): void => patience.cancel(new SignpoolError('CREDENTIALS_TIMEOUT', message));
  return patience.race(ask(key, text)).finally(after(seconds * 1000, timeOut, { ref: false }));
}

async function ask({ sign, owner }: RemoteKey, text: string): Promise<string> {
  let signature: unknown;
  try {
    signature = await sign.call(owner, new TextEncoder().encode(text));
  } catch (cause) {
    throw new SignpoolError('CREDENTIALS_FAILED', 'The sign function failed.', { cause });
  }
  if (isBytes(signature) && signature.byteLength > 0 && signature.byteLength % KEY_STEP_BYTES === 0)
    return readData('The signature', signature).toString('hex');
  throw new SignpoolError(
    'CREDENTIALS_FAILED',
    'The sign function must give the bytes of an RSA signature, usually 256. Decode it if it is in base64.',
  );
}
