import { type DecodedArray, parquetMetadata, parquetSchema, type RowGroup, type SchemaTree } from 'hyparquet';
import { assembleNested } from 'hyparquet/src/assemble.js';
import { asBuffer } from '../../engines/buffers.js';
import { describe } from '../../errors.js';
import { badInput } from '../problems.js';
import { readPages } from './pages.js';
import { SLICE_ROWS } from './slices.js';
import type { Source } from './source.js';
import { checkStruct } from './thrift.js';
import { readerOf } from './unpack.js';
import { PARSERS, scaleOf, withDecimals } from './values.js';

// hyparquet's own readers decode a row group at once, which a few bytes can make gigabytes. This goes by pages.

const MOST_FOOTER_BYTES = 32 * 2 ** 20;

/** The same rows of each column that was asked for. */
export type Slice = DecodedArray[];

export interface Table {
  columns: { name: string; isNested: boolean }[];
  read(wanted: number[]): Generator<Slice>;
}

export function openTable(source: Source): Table {
  const tail = asBuffer(source.read(Math.max(0, source.size - 8), 8));
  if (tail.toString('latin1', 4) !== 'PAR1') throw new Error('it does not end in PAR1');
  const length = Math.min(tail.readUInt32LE() + 8, source.size);
  if (length > MOST_FOOTER_BYTES)
    throw badInput('The index of this Parquet file is over 32 MiB.', 'LIMIT_EXCEEDED');
  const footer = source.read(source.size - length, length);
  checkStruct(readerOf(footer));
  const metadata = parquetMetadata(footer);
  const root = parquetSchema(metadata);
  return {
    columns: root.children.map(({ element, children }) => ({
      name: element.name,
      isNested: children.length > 0,
    })),
    *read(wanted) {
      const columns = wanted.map((at) => root.children[at] as SchemaTree);
      for (const group of metadata.row_groups) yield* readGroup(source, group, root, columns);
    },
  };
}

/** The way from the root to each leaf below the last node of `path`. */
function leavesOf(path: SchemaTree[]): SchemaTree[][] {
  const { children } = path.at(-1) as SchemaTree;
  return children.length === 0 ? [path] : children.flatMap((child) => leavesOf([...path, child]));
}

function* readGroup(
  source: Source,
  group: RowGroup,
  root: SchemaTree,
  columns: SchemaTree[],
): Generator<Slice> {
  const budget = { spent: 0 };
  const chunks = new Map(group.columns.map((chunk) => [chunk.meta_data?.path_in_schema.join('\0'), chunk]));
  const cursors = columns.map((column) =>
    leavesOf([root, column]).map((path) => {
      const { element, path: names } = path.at(-1) as SchemaTree;
      const { meta_data: chunk, file_path: elsewhere } = chunks.get(names.join('\0')) ?? {};
      if (!chunk || elsewhere) throw new Error(`the column ${describe(names.join('.'))} is not in it`);
      return new Cursor(names.join('.'), readPages(source, chunk, path, budget), scaleOf(element));
    }),
  );
  for (let left = Number(group.num_rows); left > 0; ) {
    const count = cursors
      .flat()
      .reduce((most, cursor) => Math.min(most, cursor.ready()), Math.min(left, SLICE_ROWS));
    left -= count;
    yield columns.map((column, at) => {
      const leaves = new Map(cursors[at]?.map((cursor) => [cursor.name, cursor.take(count)]));
      if (column.children.length > 0) assembleNested(leaves, column, PARSERS);
      return leaves.get(column.element.name) as DecodedArray;
    });
  }
}

/** A place in a leaf's rows. The pages of two columns need not end at the same row. */
class Cursor {
  readonly name: string;
  readonly #pages: Iterator<DecodedArray, undefined>;
  readonly #scale?: number;
  #page: DecodedArray = [];
  #at = 0;

  constructor(name: string, pages: Iterator<DecodedArray>, scale?: number) {
    this.name = name;
    this.#pages = pages;
    this.#scale = scale;
  }

  /** How many rows can be taken, which is at least one. */
  ready(): number {
    if (this.#at === this.#page.length) {
      // The old page is let go before the next is decoded.
      [this.#page, this.#at] = [[], 0];
      this.#page = this.#pages.next().value ?? [];
      if (this.#page.length === 0) throw new Error(`the column ${describe(this.name)} lacks rows`);
    }
    return this.#page.length - this.#at;
  }

  take(count: number): DecodedArray {
    const rows = this.#page.slice(this.#at, this.#at + count);
    this.#at += count;
    const scale = this.#scale;
    return scale === undefined
      ? rows
      : Array.from<unknown, unknown>(rows, (value) => withDecimals(value, scale));
  }
}
