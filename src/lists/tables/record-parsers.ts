import { describe } from '../../errors.js';
import { UsageError } from '../problems.js';
import { badRow, type ReadOptions, type Row } from '../row.js';
import { findColumns } from './column-names.js';
import type { ParseRecord } from './csv-records.js';
import { type RowOfCells, rowMaker } from './rows.js';
import {
  columnsUnder,
  findHeader,
  type Header,
  hasNamesAboveData,
  hasOnlyNames,
  type Sample,
} from './sample.js';

export const INVENTORY_ADVICE = "For an inventory's data, whose keys are URL-encoded, give its manifest.json";

/** A row of another width has a stray delimiter, or is cut off, and either may have changed its key. */
export function wrongWidth(line: number, cells: string[], width: number): Row | undefined {
  if (cells.length >= width && cells.slice(width).every((cell) => cell === '')) return undefined;
  return badRow(
    line,
    `The row should have ${width} cells, not ${cells.length}. Quote a cell that holds the delimiter.`,
  );
}

function tableParser(header: string[], firstLine: number, makeRow: RowOfCells): ParseRecord<Row> {
  return (line, cells) => {
    if (line < firstLine) return undefined;
    if (cells.length !== header.length) {
      const misfit = wrongWidth(line, cells, header.length);
      if (misfit) return misfit;
      cells.length = header.length;
    }
    // Files that were joined repeat their header.
    if (cells[0] === header[0] && cells.length > 1 && cells.every((cell, at) => cell === header[at]))
      return undefined;
    return makeRow(line, cells);
  };
}

/** Output needs a name of its own for every column. */
function distinctNames(cells: string[]): string[] {
  const names = new Set<string>();
  for (const [at, cell] of cells.entries()) {
    let name = cell.trim() || `column${at + 1}`;
    while (names.has(name)) name += `_${at + 1}`;
    names.add(name);
  }
  return [...names];
}

export function parserWithHeader(file: string, table: Header, options: ReadOptions): ParseRecord<Row> {
  const { line, cells } = table.header;
  if (table.header !== table.records[0])
    options.warn(`${file}:${line}: This is the header, so the lines above it are left out.`);
  const known = findColumns(`${file}:${line}`, columnsUnder(table), options);
  return tableParser(cells, line + 1, rowMaker(distinctNames(cells), known, options));
}

/** For --column with a number, which counts from 1. The file should have no header, but often has. */
export function parserByPosition(
  file: string,
  sample: Sample,
  position: number,
  options: ReadOptions,
): ParseRecord<Row> {
  const named = findHeader([sample], { ...options, column: undefined });
  const header = named && hasOnlyNames(named) ? named.header : hasNamesAboveData(sample) && sample.records[0];
  if (!header || options.rawKeys || header.cells.length < position)
    return parserWithoutHeader(sample, position, options);
  options.warn(
    `${file}:${header.line}: This row is taken for a header, and left out. To sign it, give --raw-keys.`,
  );
  return tableParser(
    header.cells,
    header.line + 1,
    rowMaker(distinctNames(header.cells), { key: position - 1 }, options),
  );
}

export function parserWithoutHeader(
  { records, isDeclared }: Sample,
  position: number,
  options: ReadOptions,
): ParseRecord<Row> {
  const width = records[0]?.cells.length ?? position;
  const names = Array.from({ length: width }, (_, at) => (at === position - 1 ? 'key' : `column${at + 1}`));
  return tableParser(names, isDeclared ? 2 : 1, rowMaker(names, { key: position - 1 }, options));
}

export function noKeyColumn(file: string, { records }: Sample, column?: string): UsageError {
  const first = (records[0]?.cells ?? []).slice(0, 8).map(describe).join(', ');
  return new UsageError(
    `${file}:${records[0]?.line ?? 1}: No column is named ${describe(column ?? 'key')}; the first row is ${first}. ` +
      `${INVENTORY_ADVICE}. Else give --column NAME, or --column 1 for the first column of a file with no header, ` +
      'or --from inventory for bucket,key rows.',
  );
}
