import type { HashEngine } from '../engine.js';
import { LaneHashers } from './hashers.js';
import { Kernel } from './kernel.js';
import { signInLanes } from './signer.js';

export function createSimdEngine(): HashEngine {
  const kernel = new Kernel();
  return {
    signBatch: (batch) => signInLanes(kernel, batch),
    createHashers: (algorithm, streams) => new LaneHashers(kernel, algorithm, streams),
  };
}
