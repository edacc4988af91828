import { describe, SignpoolError } from '../../errors.js';
import { Comparison } from './comparison.js';
import { type Folder, obstacleTo } from './folder.js';
import { unknownFor } from './outcomes.js';
import type { Means } from './trial.js';
import type { AuditedObject, AuditResult, Outcome } from './types.js';

/** Finds the file of each listed key. Listings come in any order, so the folder is held and they are not. */
export class Pairing {
  readonly #folder: Folder;
  readonly #means: Means;
  readonly #paired = new Set<string>();

  constructor(folder: Folder, means: Means) {
    this.#folder = folder;
    this.#means = means;
  }

  async judge(object: AuditedObject): Promise<AuditResult> {
    const { key } = object;
    const entry = this.#folder.entries.get(key);
    if (!entry) return { key, ...this.#withoutFile(key) };
    if (this.#paired.has(key)) {
      throw new SignpoolError(
        'INVALID_INPUT',
        `The listing has the key ${describe(key)} twice. It must hold current versions only.`,
      );
    }
    this.#paired.add(key);
    if (entry instanceof SignpoolError) return { key, ...unknownFor(entry) };
    return { key, ...(await new Comparison(this.#means, entry, object).run()) };
  }

  /** Right only once the whole listing has been seen. */
  *unlisted(): Generator<AuditResult> {
    for (const [key, entry] of this.#folder.entries) {
      if (this.#paired.has(key)) continue;
      if (entry instanceof SignpoolError) yield { key, ...unknownFor(entry) };
      else {
        this.#means.progress?.advance(entry.size);
        yield { key, status: 'local-only' };
      }
    }
    for (const key of this.#folder.misnamed)
      yield { key, status: 'local-only', reason: 'the name is not UTF-8, so no key can equal it' };
  }

  #withoutFile(key: string): Outcome {
    const obstacle = obstacleTo(key, this.#folder);
    if (obstacle) return unknownFor(obstacle);
    // macOS writes é as two characters where most systems write one, and the two names look alike.
    const form = ['NFC', 'NFD'].find((name) => this.#folder.entries.has(key.normalize(name)));
    return {
      status: 'remote-only',
      ...(form && { reason: `a file has this name in Unicode's ${form} form` }),
    };
  }
}
