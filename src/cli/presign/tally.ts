import type { SignOptions } from '../../index.js';
import type { Row } from '../../lists/row.js';
import { progressLine, say } from '../terminal.js';
import { expiryOf, formatExpiry } from '../writers/records.js';
import type { SignedBlock } from './block-signer.js';

const formatCount = (count: number): string =>
  `${Math.round(count).toLocaleString('en')} URL${count === 1 ? '' : 's'}`;

/** Counts the URLs that were written, for someone who watches a terminal. */
export class Tally {
  readonly #options: SignOptions;
  readonly #progress = progressLine(formatCount);
  #count = 0;
  #firstEnd = Number.POSITIVE_INFINITY;
  #lastEnd = 0;

  constructor(options: SignOptions) {
    this.#options = options;
  }

  add({ block, dateOf }: SignedBlock): void {
    if (!this.#progress) return;
    const note = (row: Row, count: number): void => {
      const end = expiryOf(row, dateOf(row), this.#options);
      this.#firstEnd = Math.min(this.#firstEnd, end);
      this.#lastEnd = Math.max(this.#lastEnd, end);
      this.#count += count;
    };
    if ('keys' in block) note({ line: block.firstLine }, block.keys.length);
    else for (const row of block.rows) if (!row.problem && !row.isLeftOut) note(row, 1);
    this.#progress(this.#count);
  }

  sumUp(file: string): void {
    if (this.#count === 0) return;
    const [first, last] = [formatExpiry(this.#firstEnd), formatExpiry(this.#lastEnd)];
    const when = first === last ? `at ${first}` : `between ${first} and ${last}`;
    say(
      `Wrote ${formatCount(this.#count)} to ${file}. ${this.#count === 1 ? 'It expires' : 'They expire'} ${when}.`,
    );
  }
}
