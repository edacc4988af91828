import { describe } from '../../errors.js';
import { UsageError } from '../problems.js';
import { warn } from '../terminal.js';
import { findColumns, type KnownColumns } from './column-names.js';
import type { ParseRecord } from './csv-records.js';
import { badRow, locateRow, type Row, rowFor } from './row.js';
import type { Header, Sample } from './table-layout.js';

/** A row of another width has a stray delimiter, or is cut off, and either may have changed its key. */
export function wrongWidth(line: number, cells: string[], width: number): Row | undefined {
  if (cells.length >= width && cells.slice(width).every((cell) => cell === '')) return undefined;
  return badRow(
    line,
    `The row should have ${width} cells, not ${cells.length}. Quote a cell that holds the delimiter.`,
  );
}

function tableParser(
  columns: string[],
  { key = 0, bucket, versionId }: KnownColumns,
  firstLine: number,
): ParseRecord<Row> {
  const hasMore = bucket !== undefined || versionId !== undefined;
  return (line, cells) => {
    if (line < firstLine) return undefined;
    const text = cells[key];
    if (cells.length !== columns.length) {
      const misfit = wrongWidth(line, cells, columns.length);
      if (misfit) return misfit;
      cells.length = columns.length;
    }
    // Files that were joined repeat their header.
    if (text === columns[key] && cells.length > 1 && cells.every((cell, at) => cell === columns[at]))
      return undefined;
    const row = rowFor(line, text as string);
    row.columns = columns;
    row.cells = cells;
    return hasMore ? locateRow(row, cells[bucket ?? -1]?.trim(), cells[versionId ?? -1]?.trim()) : row;
  };
}

/** Output needs a name of its own for every column. */
function distinctNames(cells: string[]): string[] {
  const names: string[] = [];
  for (const [at, cell] of cells.entries()) {
    let name = cell.trim() || `column${at + 1}`;
    while (names.includes(name)) name += `_${at + 1}`;
    names.push(name);
  }
  return names;
}

export function parserWithHeader(
  file: string,
  { header, records }: Header,
  column?: string,
): ParseRecord<Row> {
  if (header !== records[0])
    warn(`${file}:${header.line}: This is the header, so the lines above it are left out.`);
  return tableParser(
    distinctNames(header.cells),
    findColumns(`${file}:${header.line}`, header.cells, column),
    header.line + 1,
  );
}

/** `position` counts from 1. */
export function parserWithoutHeader({ records, isDeclared }: Sample, position: number): ParseRecord<Row> {
  const width = records[0]?.cells.length ?? position;
  const names = Array.from({ length: width }, (_, at) => (at === position - 1 ? 'key' : `column${at + 1}`));
  return tableParser(names, { key: position - 1 }, isDeclared ? 2 : 1);
}

export function noKeyColumn(file: string, { records }: Sample, column?: string): UsageError {
  const first = (records[0]?.cells ?? []).slice(0, 8).map(describe).join(', ');
  return new UsageError(
    `${file}:${records[0]?.line ?? 1}: No column is named ${describe(column ?? 'key')}; the first row is ${first}. ` +
      'Give --column NAME, or --column 1 for the first column of a file with no header, or --from inventory for bucket,key rows.',
  );
}
