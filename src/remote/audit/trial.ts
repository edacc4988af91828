import { SignpoolError } from '../../errors.js';
import { MAX_PART_SIZE } from '../../hashing/part-plan.js';
import { evenPartSizes } from '../../hashing/part-size-guesses.js';
import { type Claim, type ClaimInParts, type Digested, isInParts, meets } from './claims.js';
import type { LocalFile } from './folder.js';
import type { Guesser } from './guesser.js';
import type { HashQueue } from './hash-queue.js';
import type { Inspector } from './inspector.js';
import type { Progress } from './progress.js';

/** What all the comparisons of an audit share. */
export interface Means {
  hashes: HashQueue;
  inspector: Inspector;
  guesser: Guesser;
  progress?: Progress;
  preferChecksums: boolean;
}

/** Tries whether one file gives digests, and makes no read twice. */
export class Trial {
  /** What was thrown because the file could not be read. */
  fileFault?: SignpoolError;
  readonly #means: Means;
  readonly #file: LocalFile;
  readonly #key: string;
  readonly #reads = new Map<string, Digested>();

  constructor(means: Means, file: LocalFile, key: string) {
    this.#means = means;
    this.#file = file;
    this.#key = key;
  }

  get hasRead(): boolean {
    return this.#reads.size > 0 || this.fileFault !== undefined;
  }

  /** With no request, and one read at most. For a digest of parts, false proves nothing. */
  async givesAtOnce(claim: Claim): Promise<boolean> {
    if (!isInParts(claim)) return (await this.gives(claim)) === true;
    const partSizes = this.#means.guesser.favourite(this.#file.size, claim.parts);
    return partSizes !== undefined && this.#givesWith(claim, partSizes);
  }

  /** False proves nothing. */
  async givesByGuess(claim: ClaimInParts): Promise<boolean> {
    for (const partSizes of this.#means.guesser.guesses(this.#file.size, claim.parts))
      if (await this.#givesWith(claim, partSizes)) return true;
    return false;
  }

  /** Undefined if the object's part sizes are not to be had. */
  async gives(claim: Claim): Promise<boolean | undefined> {
    const { size } = this.#file;
    const { parts } = claim;
    if (parts === undefined) return this.#givesWith(claim);
    if (parts === 1) return size > MAX_PART_SIZE ? undefined : this.#givesWith(claim, [size]);

    const ask = (number: number): Promise<number | undefined> =>
      this.#means.inspector.partSize(this.#key, number, parts, size);
    const first = await ask(1);
    if (first === undefined) return undefined;
    // Parts are nearly always even, so the others are asked for only if that fails.
    const even = evenPartSizes(size, first, parts);
    if (even && (await this.#givesWith(claim, even))) return true;

    const middle = await Promise.all(Array.from({ length: parts - 2 }, (_, index) => ask(index + 2)));
    if (!middle.every((partSize) => partSize !== undefined)) return undefined;
    const last = middle.reduce((rest, partSize) => rest - partSize, size - first);
    return last < 0 || last > MAX_PART_SIZE ? undefined : this.#givesWith(claim, [first, ...middle, last]);
  }

  async #givesWith(claim: Claim, partSizes?: number[]): Promise<boolean> {
    const { hashes, guesser, progress } = this.#means;
    const read = `${claim.algorithm} ${partSizes}`;
    if (this.hasRead && !this.#reads.has(read)) progress?.expect(this.#file.size);
    const result = this.#reads.get(read) ?? (await hashes.hash(this.#file, claim.algorithm, partSizes));
    if (result instanceof SignpoolError) {
      this.fileFault = result;
      throw result;
    }
    this.#reads.set(read, result);
    const isMet = meets(result, claim);
    if (isMet && partSizes?.[0] && isInParts(claim)) guesser.learn(partSizes[0], claim.by === 'etag');
    return isMet;
  }
}
