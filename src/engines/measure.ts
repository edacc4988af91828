import { nextTurn, now } from '../clock.js';
import type { Algorithm } from './engine.js';
import { loadEngine } from './load.js';
import { LANES } from './simd/kernel.js';

/** Bytes a millisecond, with every lane full. */
type Speeds = Record<'native' | 'simd', number>;

const SAMPLE_BYTES = 2 ** 18 / LANES;
/** Enough for V8 to replace the kernel's baseline code with optimised code. */
const ROUNDS = 24;

const measured = new Map<Algorithm, Promise<Speeds>>();

/** Which is faster turns on the CPU: with SHA instructions, OpenSSL beats the lanes. Measured once a process. */
export function measureSpeeds(algorithm: Algorithm): Promise<Speeds> {
  const speeds = measured.get(algorithm) ?? measure(algorithm);
  measured.set(algorithm, speeds);
  return speeds;
}

async function measure(algorithm: Algorithm): Promise<Speeds> {
  // Blocks must differ, or the kernel would reuse their schedules.
  const sample = Uint8Array.from({ length: SAMPLE_BYTES }, (_, index) => index % 251);
  const chunks: Uint8Array[] = new Array(LANES).fill(sample);
  const best: Speeds = { native: 0, simd: 0 };
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of ['native', 'simd'] as const) {
      const hashers = (await loadEngine(name)).createHashers(algorithm, LANES);
      const start = now();
      hashers.update(chunks);
      best[name] = Math.max(best[name], (LANES * SAMPLE_BYTES) / (now() - start));
    }
    await nextTurn();
  }
  return best;
}
