import { type HashResults, type HashTask, postHashTask } from './hash.js';
import { postSignTask, type SignTask, type SignTextsTask } from './sign.js';

// What the calling thread and the workers send each other. Every task is safe to run twice.

/** A worker answers the greeting with its version. Raise it when a task or a result changes. */
export const GREETING = 'greeting';
export const PROTOCOL_VERSION = 3;

export type Task = SignTask | SignTextsTask | HashTask;

export type ResultOf<T extends Task> = (HashResults & { sign: Uint8Array; signTexts: string[] })[T['kind']];

export function forPosting(task: Task): { task: Task; transferList: ArrayBuffer[] } {
  if (task.kind === 'signTexts') return { task, transferList: [] };
  return task.kind === 'sign' ? postSignTask(task) : postHashTask(task);
}
