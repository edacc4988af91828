import type { ColumnMetaData, DecodedArray, PageHeader, SchemaTree } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert } from 'hyparquet/src/convert.js';
import { getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
import { badInput } from '../problems.js';
import { isIndexed, isSliced, slicesOf } from './slices.js';
import type { Source } from './source.js';
import { checkStruct } from './thrift.js';
import { checkHeader, contentsOf, partsOf, readerOf, repeatedBytes, unpack } from './unpack.js';
import { decoderOf } from './values.js';

/** Inventories have pages of about 1 MiB, and DuckDB's end at 100 MiB. */
const MOST_BYTES = 2 ** 30;
/** What a decoded value takes on the heap, roughly. A string is a view of its page first. */
const BYTES_EACH = { level: 1, index: 4, number: 32, string: 128, levelOfNesting: 32 };

/** The memory that the open pages of all columns take, by estimate. */
export interface Budget {
  spent: number;
}

/** Yields the rows of one leaf of the schema in one row group, a page at a time. */
export function* readPages(
  source: Source,
  chunk: ColumnMetaData,
  path: SchemaTree[],
  budget: Budget,
): Generator<DecodedArray> {
  const decoder = decoderOf(path);
  const repeats = getMaxRepetitionLevel(path) > 0;
  let dictionary: DecodedArray | undefined;
  // A list may go on in the next page.
  let unfinished: unknown[] = [];
  let held = 0;

  let at = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  for (const end = at + Number(chunk.total_compressed_size); at < end - 1; ) {
    const { header, length } = readHeader(source, at, end);
    checkHeader(header);
    const cost = costOf(header, path);
    spend(budget, cost);
    const page = unpack(source.read(at + length, header.compressed_page_size), header, chunk.codec);
    at += length + header.compressed_page_size;
    const whole = { ...header, compressed_page_size: page.length, uncompressed_page_size: page.length };
    const decode = (): DecodedArray =>
      readPage(readerOf(page), whole, decoder, dictionary, unfinished, 0).data ?? [];
    if (header.type === 'DICTIONARY_PAGE') {
      dictionary = convert(decode(), decoder);
      continue;
    }
    const parts = partsOf(page, header, path);
    if (isSliced(header, path)) {
      yield* slicesOf(parts, header, decoder, dictionary);
      budget.spent -= cost;
      continue;
    }
    const repeated = contentsOf(header).encoding === 'DELTA_BYTE_ARRAY' ? 2 * repeatedBytes(parts, path) : 0;
    spend(budget, repeated);
    const data = decode();
    held += cost + repeated;
    unfinished = repeats ? (data as unknown[]).splice(-1) : [];
    if (data.length === 0) continue;
    yield data;
    const kept = repeats ? cost + repeated : 0;
    budget.spent -= held - kept;
    held = kept;
  }
  if (unfinished.length > 0) yield unfinished;
}

/** Nothing tells the length of a header, which has the least and the greatest value of its page. */
function readHeader(source: Source, at: number, end: number): { header: PageHeader; length: number } {
  for (let size = 1024; ; size *= 16) {
    const reader = readerOf(source.read(at, size));
    try {
      checkStruct(reader);
      return { header: parquetHeader(reader), length: reader.offset };
    } catch (error) {
      if (at + size >= end || size >= 2 ** 26) throw error;
    }
  }
}

function costOf(header: PageHeader, path: SchemaTree[]): number {
  const { compressed_page_size: packed, uncompressed_page_size: size } = header;
  const { count } = contentsOf(header);
  if (isSliced(header, path))
    return packed + 2 * size + count * (BYTES_EACH.level + (isIndexed(header) ? BYTES_EACH.index : 0));
  const isString = !isIndexed(header) && path.at(-1)?.element.type?.endsWith('BYTE_ARRAY');
  const each = BYTES_EACH[isString ? 'string' : 'number'] + (path.length - 2) * BYTES_EACH.levelOfNesting;
  return packed + 2 * size + count * each;
}

function spend(budget: Budget, bytes: number): void {
  budget.spent += bytes;
  if (budget.spent <= MOST_BYTES) return;
  const message =
    'The pages of this Parquet file would take over 1 GiB of memory. Write it in smaller row groups.';
  throw badInput(message, 'LIMIT_EXCEEDED');
}
