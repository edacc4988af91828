import type { KeyObject } from 'node:crypto';
import type { EngineName, SigningBatch } from '../engines/engine.js';

export interface SignTask {
  kind: 'sign';
  engine: EngineName;
  batch: SigningBatch;
  /** Memory for the result, from an earlier one. */
  spare?: ArrayBuffer;
}

/** With RSA. A thread shares the parsed key, and keeps no hold of it. */
export interface SignTextsTask {
  kind: 'signTexts';
  key: KeyObject;
  texts: string[];
}

export function postSignTask(task: SignTask): { task: SignTask; transferList: ArrayBuffer[] } {
  // On a second attempt the spare has gone with the thread that died.
  return task.spare?.byteLength
    ? { task, transferList: [task.spare] }
    : { task: { ...task, spare: undefined }, transferList: [] };
}
