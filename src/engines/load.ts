import type { EngineName, HashEngine, Primitives } from './engine.js';
import { loadHashWasm } from './hash-wasm.js';
import { native } from './native.js';
import { createSimdEngine } from './simd/index.js';

// One of each engine a thread, made on first use.
let hashWasm: Promise<HashEngine & Primitives> | undefined;
let simd: HashEngine | undefined;

export async function loadScalarEngine(name: Exclude<EngineName, 'simd'>): Promise<HashEngine & Primitives> {
  if (name === 'native') return native;
  hashWasm ??= loadHashWasm();
  return hashWasm;
}

export async function loadEngine(name: EngineName): Promise<HashEngine> {
  if (name !== 'simd') return loadScalarEngine(name);
  simd ??= createSimdEngine();
  return simd;
}
