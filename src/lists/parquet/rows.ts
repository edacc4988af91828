import { describe, messageOf, SignpoolError } from '../../errors.js';
import { badInput, InputError, UsageError } from '../problems.js';
import { badRow, leftOut, type ReadOptions, type Row } from '../row.js';
import { findColumns, type KnownColumns, keyCandidates } from '../tables/column-names.js';
import { NULL_KEYS, rowMaker } from '../tables/rows.js';
import { type Bytes, displayName } from '../text/bytes.js';
import { cellOf, lengthOf } from './cells.js';
import { openSource, type Source } from './source.js';
import type { Table } from './table.js';

const SAMPLE_ROWS = 50;
/** Several blocks are under way at once, so one ends early if its cells are long. */
const BLOCK_CHARACTERS = 2 ** 20;
const MOST_ROW_CHARACTERS = 2 ** 25;

export function isParquet({ start }: Bytes): boolean {
  return start.toString('latin1', 0, 5) === 'PAR1\x15';
}

/** A row's line is its number. */
export async function* readParquet(
  path: string,
  bytes: Bytes,
  options: ReadOptions,
  isInventory = false,
): AsyncGenerator<Row[]> {
  const file = displayName(path);
  const { openTable } = await import('./table.js');
  let source: Source | undefined;
  try {
    source = await openSource(path, bytes);
    yield* rowsOf(file, openTable(source), options, isInventory);
  } catch (error) {
    if (error instanceof UsageError || error instanceof InputError) throw error;
    if (error instanceof SignpoolError) throw error.path ? error : new InputError(file, error);
    const message = `This Parquet file is damaged, or of a kind that cannot be read (${messageOf(error)}).`;
    throw new InputError(file, badInput(message));
  } finally {
    source?.close();
  }
}

function* rowsOf(file: string, table: Table, options: ReadOptions, isInventory: boolean): Generator<Row[]> {
  const names = table.columns.map(({ name }) => name);
  const known = findKeys(file, table, options, isInventory);
  const used = [known.key, known.bucket, known.versionId, known.deleteMarker];
  const wanted = names.flatMap((_, at) => (!options.needsOnlyKeys || used.includes(at) ? at : []));
  const makeRow = rowMaker(names, known, isInventory ? { ...options, rawKeys: true } : options);

  function rowOf(line: number, values: unknown[]): Row | undefined {
    const key = values[known.key];
    if (key == null) return leftOut(options.warn, NULL_KEYS);
    if (typeof key !== 'string') return badRow(line, `The key must be a string, not ${describe(key)}.`);
    const row = makeRow(
      line,
      values.map((value, at) => (used.includes(at) ? String(value ?? '') : '')),
    );
    if (row && isInventory) row.isWhole = true;
    if (row && !options.needsOnlyKeys) row.cells = values.map(cellOf);
    return row;
  }

  let line = 0;
  for (const slice of table.read(wanted)) {
    let rows: Row[] = [];
    let characters = 0;
    for (let index = 0; index < (slice[0]?.length ?? 0); index++) {
      const values: unknown[] = [];
      let length = 0;
      for (const [place, at] of wanted.entries()) {
        values[at] = slice[place]?.[index];
        length += lengthOf(values[at]);
      }
      const row =
        length > MOST_ROW_CHARACTERS
          ? { line: ++line, problem: badInput('The row is over 32 MiB.', 'LIMIT_EXCEEDED') }
          : rowOf(++line, values);
      if (row) rows.push(row);
      characters += length;
      if (characters < BLOCK_CHARACTERS) continue;
      yield rows;
      [rows, characters] = [[], 0];
    }
    yield rows;
  }
}

/** The values are looked at only if no name settles it. */
function findKeys(
  file: string,
  table: Table,
  options: ReadOptions,
  isInventory: boolean,
): KnownColumns & { key: number } {
  const names = table.columns.map(({ name }) => name);
  const rows = keyCandidates({ names, rows: [] }, options).isSure ? [] : firstRows(table);
  const { key, ...others } = findColumns(file, { names, rows }, options, isInventory);
  if (key !== undefined) return { key, ...others };
  throw new UsageError(
    `${file}: No column is named ${describe(options.column ?? 'key')}. Give --column with one of ${names.slice(0, 20).map(describe).join(', ')}.`,
  );
}

function firstRows({ columns, read }: Table): unknown[][] {
  const flat = columns.flatMap(({ isNested }, at) => (isNested ? [] : at));
  const [slice = []] = flat.length > 0 ? read(flat) : [];
  return Array.from({ length: Math.min(slice[0]?.length ?? 0, SAMPLE_ROWS) }, (_, index) => {
    const row: unknown[] = [];
    for (const [place, at] of flat.entries()) row[at] = slice[place]?.[index];
    return row;
  });
}
