import { statSync } from 'node:fs';
import type { AsyncBuffer, DecodedArray } from 'hyparquet';
import { asBuffer } from '../../engines/buffers.js';
import { describe, messageOf, SignpoolError } from '../../errors.js';
import { badInput, InputError, UsageError } from '../problems.js';
import { badRow, type Cell, leftOut, type ReadOptions, type Row } from '../row.js';
import { findColumns, type KnownColumns, keyCandidates } from '../tables/column-names.js';
import { NULL_KEYS, rowMaker } from '../tables/rows.js';
import { type Bytes, displayName } from '../text/bytes.js';
import { decodeLosslessly, encodeLosslessly } from '../text/raw-names.js';

const BLOCK_ROWS = 2048;
const SAMPLE_ROWS = 50;

interface Table {
  names: string[];
  rowGroups: readonly Range[];
  read(columns: string[], range: Range): Promise<DecodedArray[]>;
}

interface Range {
  rowStart: number;
  rowEnd: number;
}

export function isParquet({ start }: Bytes): boolean {
  return start.toString('latin1', 0, 5) === 'PAR1\x15';
}

/** Reads a row group at a time. A row's line is its number. */
export async function* readParquet(
  path: string,
  bytes: Bytes,
  options: ReadOptions,
  isInventory = false,
): AsyncGenerator<Row[]> {
  const table = await openTable(path, bytes);
  const known = await findKeys(displayName(path), table, options, isInventory);
  const { names } = table;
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

  for (const range of table.rowGroups) {
    const columns = await table.read(
      wanted.map((at) => names[at] as string),
      range,
    );
    const count = range.rowEnd - range.rowStart;
    for (let start = 0; start < count; start += BLOCK_ROWS) {
      const rows: Row[] = [];
      for (let index = start; index < Math.min(count, start + BLOCK_ROWS); index++) {
        const values: unknown[] = [];
        for (const [place, at] of wanted.entries()) values[at] = columns[place]?.[index];
        const row = rowOf(range.rowStart + index + 1, values);
        if (row) rows.push(row);
      }
      yield rows;
    }
  }
}

/** The values are looked at only if no name settles it. */
async function findKeys(
  file: string,
  table: Table,
  options: ReadOptions,
  isInventory: boolean,
): Promise<KnownColumns & { key: number }> {
  const {
    names,
    rowGroups: [first],
  } = table;
  const needsValues = first && !keyCandidates({ names, rows: [] }, options).isSure;
  const columns = needsValues
    ? await table.read(names, { rowStart: 0, rowEnd: Math.min(first.rowEnd, SAMPLE_ROWS) })
    : [];
  const rows = Array.from(columns[0] ?? [], (_, index) => columns.map((column) => column[index]));
  const { key, ...others } = findColumns(file, { names, rows }, options, isInventory);
  if (key !== undefined) return { key, ...others };
  throw new UsageError(
    `${file}: No column is named ${describe(options.column ?? 'key')}. Give --column with one of ${names.slice(0, 20).map(describe).join(', ')}.`,
  );
}

async function openTable(path: string, bytes: Bytes): Promise<Table> {
  const library = await import('./table.js');
  const explain = (error: unknown): never => {
    if (error instanceof SignpoolError || error instanceof InputError) throw error;
    const message = `This Parquet file is damaged, or of a kind that cannot be read (${messageOf(error)}).`;
    throw new InputError(displayName(path), badInput(message));
  };
  try {
    const isSeekable = path !== '-' && !bytes.wasPacked && statSync(path).isFile();
    if (isSeekable) bytes.close();
    const file = isSeekable ? await library.asyncBufferFromFile(path) : await inMemory(bytes);
    const { metadata, ranges, readColumn } = await library.parquetScan({
      file,
      compressors: library.compressors,
      // The library's own decoder would drop a byte-order mark from a key, and replace bad bytes.
      parsers: { stringFromBytes: (text) => text && decodeLosslessly(asBuffer(text)) },
    });
    const readWhole = async (column: string, range: Range): Promise<DecodedArray> => {
      const values = await readColumn({ column, ...range });
      if (values.length === range.rowEnd - range.rowStart) return values;
      throw new Error(`the column ${describe(column)} lacks rows`);
    };
    return {
      names: library.parquetSchema(metadata).children.map(({ element }) => element.name),
      rowGroups: ranges,
      read: (columns, range) => Promise.all(columns.map((column) => readWhole(column, range))).catch(explain),
    };
  } catch (error) {
    return explain(error);
  }
}

/** The index of a Parquet file is at its end, so a pipe has to be read whole. */
async function inMemory({ all }: Bytes): Promise<AsyncBuffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of all) chunks.push(chunk);
  return new Uint8Array(Buffer.concat(chunks)).buffer;
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'string')
    return value.isWellFormed() ? value : encodeLosslessly(value).toString('base64');
  if (value instanceof Uint8Array) return asBuffer(value).toString('base64');
  if (typeof value === 'bigint') return { json: String(value) };
  return {
    json: JSON.stringify(value ?? null, (_, part) => (typeof part === 'bigint' ? String(part) : part)),
  };
}
