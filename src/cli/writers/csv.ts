import { describe } from '../../errors.js';
import { type Cell, textOf } from '../../lists/row.js';
import { badInput } from '../problems.js';
import type { OutputRecord } from './records.js';

const NEEDS_CARE = /^[=+\-@\t\r ]|[",;\t\r\n]/;
/** Some spreadsheets split at semicolons or tabs, and what follows one could be a formula. */
const NEEDS_QUOTES = /[",;\t\r\n]/;
const FORMULA = /^(?:[\t\r]|\s*[=+\-@])/;
const NUMBER = /^-\d+(?:\.\d+)?$/;
const MOST_FILLED_COLUMNS = 16_384;

/** The first records fix the columns, because the header has to go out before the rest are read. */
export class CsvWriter {
  readonly #rawCells: boolean;
  #columns: readonly string[] = [];
  /** The last `names` array that was found to equal the columns. */
  #sameAsColumns?: readonly string[];

  constructor(rawCells: boolean) {
    this.#rawCells = rawCells;
  }

  header(candidates: (OutputRecord | undefined)[]): string {
    const records = this.#columns.length > 0 ? [] : candidates.filter((record) => record !== undefined);
    const [first] = records;
    if (!first) return '';
    const own = new Set(first.names);
    const others = new Set(records.flatMap(({ names }) => (names === first.names ? [] : names)));
    this.#columns = [...first.names, ...[...others].filter((name) => !own.has(name))];
    return this.#join(this.#columns);
  }

  line({ names, cells, urlAt }: OutputRecord): string {
    const columns = this.#columns;
    if (
      names === this.#sameAsColumns ||
      (names.length === columns.length && names.every((name, at) => name === columns[at]))
    ) {
      this.#sameAsColumns = names;
      return this.#join(cells, urlAt);
    }
    // Each short row would cost as much as the header.
    if (columns.length > MOST_FILLED_COLUMNS)
      throw badInput('Rows of over 16,384 columns must all have the same. Use --to jsonl.', 'LIMIT_EXCEEDED');
    const known = new Set(columns);
    const stray = names.find((name) => !known.has(name));
    if (stray !== undefined) {
      throw badInput(
        `The first rows had no ${describe(stray)} column, so the CSV header lacks it. Use --to jsonl.`,
      );
    }
    const byName = new Map(names.map((name, at) => [name, cells[at]]));
    return this.#join(columns.map((name) => byName.get(name) ?? ''));
  }

  /** Our URL is most of a line, and never needs quoting. */
  #join(cells: readonly Cell[], urlAt = -1): string {
    let line = '';
    for (let at = 0; at < cells.length; at++) {
      const text = textOf(cells[at] as Cell);
      line += (at === 0 ? '' : ',') + (at !== urlAt && NEEDS_CARE.test(text) ? this.#escape(text) : text);
    }
    return `${line}\n`;
  }

  #escape(text: string): string {
    const inert = !this.#rawCells && FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
    return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
  }
}
