import type { Primitives } from '../engines/engine.js';
import type { KeyRecipe } from './provider.js';

export interface KeyCacheStats {
  hits: number;
  misses: number;
  size: number;
}

const CAPACITY = 1024;

/** Derived signing keys. The least recently used one makes room for a new one. */
export class KeyCache {
  readonly #keys = new Map<string, Uint8Array>();
  #hits = 0;
  #misses = 0;

  get({ id, derive }: KeyRecipe, primitives: Primitives): Uint8Array {
    let key = this.#keys.get(id);
    if (key) {
      this.#hits++;
      this.#keys.delete(id);
    } else {
      this.#misses++;
      // A copy, because a view would take all the memory behind it along to the workers.
      key = new Uint8Array(derive(primitives));
      if (this.#keys.size === CAPACITY) this.#keys.delete(this.#keys.keys().next().value as string);
    }
    this.#keys.set(id, key);
    return key;
  }

  stats(): KeyCacheStats {
    return { hits: this.#hits, misses: this.#misses, size: this.#keys.size };
  }
}
