import type Papa from 'papaparse';
import { badInput, InputError } from '../problems.js';
import { badRow, MAX_ROW_CHARACTERS, NOT_DECODED, type Row, TOO_LONG, type Warn } from '../row.js';
import { countEmptyLines, countLineEnds, isBlank, OVERLONG_LINE, wholeLines } from '../text/lines.js';

export type CsvLibrary = typeof Papa;

/** Loaded on first need, to keep the start of every other run short. */
export async function loadCsvLibrary(): Promise<CsvLibrary> {
  return (await import('papaparse')).default;
}

const REREADS = 8;

function escaped(delimiter: string): string {
  return `\\u${delimiter.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function withoutLines(text: string, count: number): string {
  const lineEnd = /\r\n?|\n/g;
  for (let passed = 0; passed < count; passed++) if (!lineEnd.test(text)) return '';
  return text.slice(lineEnd.lastIndex);
}

/** Papa Parse takes one kind of line end. Those inside quotes are data, and stay as they are. */
function unifyLineEnds(text: string, delimiter: string): string {
  if (!text.includes('\r')) return text;
  if (!text.includes('"')) return text.replace(/\r\n?/g, '\n');
  const quotedFieldOrReturn = new RegExp(
    `(?<=^|[${escaped(delimiter)}\\r\\n])"[^"]*(?:""[^"]*)*(?:"|$)|\\r\\n?`,
    'g',
  );
  return text.replace(quotedFieldOrReturn, (match) => (match[0] === '"' ? match : '\n'));
}

function linesWithin(cells: string[]): number {
  let count = 0;
  for (const cell of cells) if (cell.includes('\n') || cell.includes('\r')) count += countLineEnds(cell);
  return count;
}

export type ParseRecord<T> = (line: number, cells: string[]) => T | undefined;

/** Parses CSV piece by piece, and keeps count of its lines. Records with nothing in them are passed over. */
export class CsvRecords<T> {
  line = 1;
  /** A record whose closing quote has not come yet. */
  open = '';
  readonly #library: CsvLibrary;
  readonly #delimiter: string;
  readonly #parse: ParseRecord<T>;
  readonly #warn: Warn;
  readonly #content: RegExp;
  /** How many more characters may be parsed in vain, so that stray quotes take no more than linear time. */
  credit = REREADS * MAX_ROW_CHARACTERS;

  constructor(library: CsvLibrary, delimiter: string, parse: ParseRecord<T>, warn: Warn) {
    this.#library = library;
    this.#delimiter = delimiter;
    this.#parse = parse;
    this.#warn = warn;
    this.#content = new RegExp(`[^${escaped(delimiter)}\\r\\n]`);
  }

  /** `piece` ends where a line does. */
  push(piece: string): (T | Row)[] {
    const rows: (T | Row)[] = [];
    // A small gzip can hold billions of empty rows.
    if (this.open === '' && !this.#content.test(piece)) {
      this.line += countEmptyLines(piece) || countLineEnds(piece);
      return rows;
    }
    this.credit += REREADS * piece.length;
    let text = unifyLineEnds(this.open + piece, this.#delimiter);
    // Past a stray quote the parser runs on in search of a closing one. So it then starts again on the next line,
    // with a reach that doubles.
    for (let reach = text.length; this.credit > 0; ) {
      const part = text.slice(0, text.indexOf('\n', reach) + 1 || undefined);
      const parser = new this.#library.Parser({ delimiter: this.#delimiter, newline: '\n' });
      const { data, errors, meta }: Papa.ParseResult<string[]> = parser.parse(part, 0, true);
      const [stray] = errors;
      const consumed = this.#take(stray ? data.slice(0, stray.row) : data, part, rows);
      if (stray) {
        rows.push(badRow(this.line++, 'A quote is out of place. Inside quotes, write it twice.'));
        this.credit -= part.length;
      }
      const isLast = !stray && part.length === text.length;
      text = stray ? withoutLines(text, consumed + 1) : text.slice(meta.cursor);
      reach = stray ? 0 : 2 * part.length;
      if (isLast) break;
    }
    this.open = text;
    return rows;
  }

  /** Returns how many lines the records took up. */
  #take(records: string[][], text: string, rows: (T | Row)[]): number {
    const first = this.line;
    const hasQuotes = text.includes('"');
    const isClean = text.isWellFormed();
    for (const cells of records) {
      const line = this.line;
      this.line += hasQuotes ? 1 + linesWithin(cells) : 1;
      if (!cells[0]?.trim() && isBlank(cells.join(''), this.#warn)) continue;
      const row =
        isClean || cells.every((cell) => cell.isWellFormed())
          ? this.#parse(line, cells)
          : { line, problem: NOT_DECODED };
      if (row) rows.push(row);
    }
    return this.line - first;
  }
}

export async function* readCsv(
  file: string,
  chunks: AsyncIterable<string>,
  delimiter: string,
  parse: ParseRecord<Row>,
  warn: Warn,
): AsyncGenerator<Row[]> {
  const records = new CsvRecords(await loadCsvLibrary(), delimiter, parse, warn);
  for await (const piece of wholeLines(chunks)) {
    if (piece !== OVERLONG_LINE) yield records.push(piece);
    else if (records.open === '') yield [{ line: records.line++, problem: TOO_LONG }];
    if (records.credit <= 0) {
      const message = 'So many quotes are out of place that the rows cannot be told apart.';
      throw new InputError(`${file}:${records.line}`, badInput(message, 'LIMIT_EXCEEDED'));
    }
    // Inside quotes there is no telling where the next row starts.
    if (records.open.length > (piece === OVERLONG_LINE ? 0 : MAX_ROW_CHARACTERS))
      throw new InputError(`${file}:${records.line}`, TOO_LONG);
  }
  if (records.open !== '')
    throw new InputError(`${file}:${records.line}`, badInput('A quote is opened and never closed.'));
}
