import { sign as signWithKey } from 'node:crypto';
import { loadEngine } from '../src/engines/load.js';
import { native } from '../src/engines/native.js';
import type { SignTask, SignTextsTask } from '../src/tasks/sign.js';

export async function sign({ engine, batch, spare }: SignTask): Promise<Uint8Array> {
  // A thread may be refused the memory for WebAssembly that the calling thread got. The bytes are the same.
  const lines = (await loadEngine(engine, [batch.hash]).catch(() => native)).signBatch(batch);
  // New memory gets a quarter extra, so that it also fits the batches that follow.
  const memory =
    spare && spare.byteLength >= lines.length ? spare : new ArrayBuffer(Math.ceil(lines.length * 1.25));
  const output = Buffer.from(memory, 0, lines.length);
  output.set(lines);
  return output;
}

export async function signTexts({ key, texts }: SignTextsTask): Promise<string[]> {
  return texts.map((text) => signWithKey('sha256', Buffer.from(text), key).toString('hex'));
}
