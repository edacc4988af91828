import { isDetail } from '../detecting/details.js';
import type { ReadOptions } from '../row.js';
import { LINE_END } from '../text/lines.js';
import { type Columns, keyCandidates, looksLikeKey } from './column-names.js';
import { type CsvLibrary, CsvRecords } from './csv-records.js';

const DELIMITERS = [',', '\t', ';', '|'];
const SAMPLE_LINES = 50;
const MOST_TITLE_ROWS = 10;
const SEPARATOR_HINT = /^"?sep=(.)"?[,;\t]*$/i;

export interface SampleRecord {
  line: number;
  cells: string[];
}

/** The first records of a file, read with one delimiter. */
export interface Sample {
  delimiter: string;
  records: SampleRecord[];
  /** Excel's `sep=` line named the delimiter. */
  isDeclared: boolean;
}

export interface Header extends Sample {
  header: SampleRecord;
}

/** A sample for each delimiter that the file could have, the likeliest first. */
export function sampleTable(
  library: CsvLibrary,
  head: string,
  { warn }: ReadOptions,
  preferred = ',',
): [Sample, ...Sample[]] {
  const lines = head.split(LINE_END, SAMPLE_LINES);
  const declared = SEPARATOR_HINT.exec(lines[0] ?? '')?.[1];
  if (declared) lines[0] = '';
  return (declared ? [declared] : [...new Set([preferred, ...DELIMITERS])]).map((delimiter) => {
    const all = new CsvRecords(library, delimiter, (line, cells) => ({ line, cells }), warn).push(
      `${lines.join('\n').toWellFormed()}\n`,
    );
    return {
      delimiter,
      records: all.filter((record): record is SampleRecord => record.cells !== undefined),
      isDeclared: Boolean(declared),
    };
  }) as [Sample, ...Sample[]];
}

function filled({ cells }: SampleRecord): number {
  return cells.filter((cell) => cell.trim() !== '').length;
}

export function columnsUnder({ header, records }: Header): Columns {
  const below = records.filter(({ line }) => line > header.line);
  return { names: header.cells, rows: below.map(({ cells }) => cells) };
}

/** Whether most rows below a header of several columns have its width. */
export function headsATable(table: Header): boolean {
  const { header, records } = table;
  const below = columnsUnder(table).rows;
  const fitting = below.filter((cells) => cells.length === header.cells.length);
  if (header.cells.length < 2) return false;
  return below.length === 0
    ? header === records[0] && !header.cells.some(looksLikeKey)
    : fitting.length >= below.length / 2;
}

/** Whether every cell of a row could name its column: none is a number, a date or a path, or comes again below. */
export function hasOnlyNames(table: Header): boolean {
  const { names, rows } = columnsUnder(table);
  const isData = (name: string, at: number): boolean =>
    isDetail(name) || /\/|\.\w+$/.test(name) || (name !== '' && rows[0]?.[at] === name);
  return !names.some(isData);
}

/** For a header whose names tell nothing: they are plain words, and below one of them are only details or paths. */
export function hasNamesAboveData(sample: Sample): boolean {
  const [header, ...below] = sample.records;
  if (!header || below.length === 0 || !hasOnlyNames({ ...sample, header })) return false;
  const isData = (cell = ''): boolean => isDetail(cell) || looksLikeKey(cell);
  return (
    header.cells.every((name) => /^(?! )[\p{L}\p{N}_ ()-]*$/u.test(name)) &&
    header.cells.some((_, at) => below.every(({ cells }) => isData(cells[at])))
  );
}

/** The widest of the first rows that names a key column. The rows above it are a title. */
export function findHeader(samples: Sample[], options: ReadOptions): Header | undefined {
  const headers = samples.flatMap((sample) =>
    sample.records.slice(0, MOST_TITLE_ROWS + 1).flatMap((header, index) => {
      const { columns, isSure } = keyCandidates(columnsUnder({ ...sample, header }), options);
      // A cell that says "name" below rows as wide as its own is data. So is "key", if those rows hold keys.
      const peersAbove = sample.records.slice(0, index).filter((above) => filled(above) >= filled(header));
      const isData = peersAbove.some(
        ({ cells }) => !isSure || cells.some((cell) => looksLikeKey(cell) && !/\s/.test(cell)),
      );
      return columns.length > 0 && !isData ? { ...sample, header } : [];
    }),
  );
  return headers.sort((a, b) => filled(b.header) - filled(a.header) || a.header.line - b.header.line)[0];
}

/** The sample whose records all have the same number of cells, if that is more than one. */
export function findGrid(samples: Sample[]): Sample | undefined {
  return samples.find(({ records }) => {
    const width = records[0]?.cells.length ?? 0;
    return width > 1 && records.every(({ cells }) => cells.length === width);
  });
}
