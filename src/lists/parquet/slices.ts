import type { DataReader, DecodedArray, PageHeader, SchemaTree } from 'hyparquet';
import { assembleLists } from 'hyparquet/src/assemble.js';
import { convert } from 'hyparquet/src/convert.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { isFlatColumn } from 'hyparquet/src/schema.js';
import { contentsOf, countValues, type PageParts } from './unpack.js';
import type { Decoder } from './values.js';

// The largest pages have a value a row, plain or as an index into a dictionary. They are decoded a little at a time.

export const SLICE_ROWS = 2048;

type NextValues = (count: number) => DecodedArray;

export function isIndexed(header: PageHeader): boolean {
  return header.type !== 'DICTIONARY_PAGE' && contentsOf(header).encoding.endsWith('_DICTIONARY');
}

export function isSliced(header: PageHeader, path: SchemaTree[]): boolean {
  const isFlat = isFlatColumn(path) && path[1]?.element.type !== 'BOOLEAN';
  const isPlain = header.type !== 'DICTIONARY_PAGE' && contentsOf(header).encoding === 'PLAIN';
  return isFlat && (isPlain || isIndexed(header));
}

export function* slicesOf(
  { values, definitions }: PageParts,
  header: PageHeader,
  decoder: Decoder,
  dictionary: DecodedArray = [],
): Generator<DecodedArray> {
  const { type, element, schemaPath } = decoder;
  const all = definitions();
  const next: NextValues = isIndexed(header)
    ? lookUp(values, countValues(all, schemaPath), dictionary)
    : (count) => convert(readPlain(values, type, count, element.type_length), decoder);
  for (let start = 0; start < all.length; start += SLICE_ROWS) {
    const levels = all.subarray(start, start + SLICE_ROWS);
    const data = next(countValues(levels, schemaPath));
    yield data.length === levels.length ? data : assembleLists([], Array.from(levels), [], data, schemaPath);
  }
}

function lookUp(values: DataReader, total: number, dictionary: DecodedArray): NextValues {
  const indexes = new Uint32Array(total);
  const width = total > 0 ? values.view.getUint8(values.offset++) : 0;
  if (width > 0) readRleBitPackedHybrid(values, width, indexes, values.view.byteLength - values.offset);
  let at = 0;
  return (count) => {
    const found: unknown[] = [];
    while (found.length < count) {
      const index = indexes[at++] as number;
      if (index >= dictionary.length) throw new Error('a value is not in its dictionary');
      found.push(dictionary[index]);
    }
    return found;
  };
}
