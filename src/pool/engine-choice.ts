import {
  type Algorithm,
  ENGINES,
  type Engine,
  type EngineName,
  type EnginePlan,
  type Primitives,
} from '../engines/engine.js';
import { engineForOne, loadHashing, loadScalarEngine } from '../engines/load.js';
import { measureSpeeds } from '../engines/measure.js';
import { LANES, supportsSimd } from '../engines/simd/kernel.js';
import { describe, SignpoolError } from '../errors.js';
import { isCrc } from '../hashing/algorithms.js';

export type EnginesUsed = Partial<Record<'signing' | 'keys' | Algorithm, EngineName>>;

/** Decides which engine does what. A forced engine does all that it can, and hash-wasm the rest. */
export class EngineChoice {
  /** The latest choice for each kind of job. */
  readonly used: EnginesUsed = {};
  readonly #engine: Engine;

  constructor(engine: Engine) {
    if (!ENGINES.includes(engine)) {
      throw new SignpoolError(
        'INVALID_OPTION',
        `The engine is one of ${ENGINES.join(', ')}, not ${describe(engine)}.`,
      );
    }
    if (engine === 'simd' && !supportsSimd()) {
      throw new SignpoolError(
        'ENGINE_UNAVAILABLE',
        ({ useAutoEngine }) => `This host has no WebAssembly SIMD. ${useAutoEngine}.`,
      );
    }
    this.#engine = engine;
  }

  /** One item in eight lanes is slower than OpenSSL. From two on, the lanes win. */
  forSigning(items: number): EngineName {
    this.used.signing =
      this.#engine !== 'auto' ? this.#engine : items > 1 && supportsSimd() ? 'simd' : 'native';
    return this.used.signing;
  }

  primitives(): Promise<Primitives> {
    this.used.keys = this.#scalar();
    return loadScalarEngine(this.used.keys);
  }

  /** CRCs go to the SIMD kernel, if the host has it. */
  get mayFold(): boolean {
    return this.#engine === 'auto' || this.#engine === 'simd';
  }

  /** `streams` can be hashed side by side. `auto` measures the engines only for a job large enough to repay it. */
  async forHashing(algorithms: Algorithm[], streams: number, isLarge: boolean): Promise<EnginePlan> {
    const plan: EnginePlan = [];
    for (const algorithm of algorithms) {
      const engine = await this.#choose(algorithm, streams, isLarge);
      plan.push({ algorithm, engine });
    }
    return plan;
  }

  /** For a worker without WebAssembly. A forced engine stays, and `native` has no CRCs. */
  withNative(plan: EnginePlan): EnginePlan {
    return plan.map((step) =>
      this.#engine === 'auto' && !isCrc(step.algorithm) ? { ...step, engine: 'native' } : step,
    );
  }

  record(plan: EnginePlan): void {
    for (const { algorithm, engine } of plan) this.used[algorithm] = engine;
  }

  #scalar(): 'native' | 'hash-wasm' {
    return this.#engine === 'auto' || this.#engine === 'native' ? 'native' : 'hash-wasm';
  }

  /** Made on this thread first, so that the work can come back here if the workers find no address space left. */
  async #forCrc(algorithm: Algorithm): Promise<EngineName> {
    const engine = this.mayFold ? await engineForOne(algorithm) : 'hash-wasm';
    await loadHashing(engine, algorithm);
    return engine;
  }

  async #choose(algorithm: Algorithm, streams: number, isLarge: boolean): Promise<EngineName> {
    if (isCrc(algorithm)) return this.#forCrc(algorithm);
    if (streams > 1 && this.#engine === 'simd') return 'simd';
    if (streams > 1 && this.#engine === 'auto' && isLarge && supportsSimd()) {
      const { native, simd } = await measureSpeeds(algorithm);
      // The kernel runs half of its lanes or all, and an idle one costs as much as a full one.
      const lanes = streams <= LANES / 2 ? LANES / 2 : LANES;
      if (simd * Math.min(1, streams / lanes) > native) return 'simd';
    }
    return this.#scalar();
  }
}
