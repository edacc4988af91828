import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress } from 'fzstd';
import type { CompressionCodec, Compressors, DataReader, PageHeader, SchemaTree } from 'hyparquet';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { deltaBinaryUnpack } from 'hyparquet/src/delta.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { badInput } from '../problems.js';

// hyparquet allocates whatever a page asks for, and one wrong byte can make it loop for ever. So each page is
// unpacked and checked here first.

/** Snappy is built in. None may give more than the page's header says. */
const COMPRESSORS: Compressors = {
  GZIP: (page, size) => gunzipSync(page, { maxOutputLength: size }),
  BROTLI: (page, size) => brotliDecompressSync(page, { maxOutputLength: size }),
  ZSTD: (page, size) => decompress(page, new Uint8Array(size)),
};
/** Writers fill up their last run of packed bits, some to a block of 256 values. */
const MOST_PADDING = 1024;

export function readerOf({ buffer, byteOffset, length }: Uint8Array): DataReader {
  return { view: new DataView(buffer, byteOffset, length), offset: 0 };
}

export function checkHeader(header: PageHeader): void {
  const { data_page_header: v1, data_page_header_v2: v2, dictionary_page_header: dictionary } = header;
  const own = { DATA_PAGE: v1, DATA_PAGE_V2: v2, DICTIONARY_PAGE: dictionary, INDEX_PAGE: undefined }[
    header.type
  ];
  const sizes = [header.compressed_page_size, header.uncompressed_page_size, own?.num_values];
  if (v2) sizes.push(v2.num_nulls, v2.repetition_levels_byte_length, v2.definition_levels_byte_length);
  const isSound = sizes.every((size) => Number.isInteger(size) && (size as number) >= 0);
  if (!isSound || [v1, v2, dictionary].filter(Boolean).length > 1)
    throw new Error('a page has no valid header');
}

export function unpack(bytes: Uint8Array, header: PageHeader, codec: CompressionCodec): Uint8Array {
  const v2 = header.data_page_header_v2;
  if (codec === 'UNCOMPRESSED' || v2?.is_compressed === false) return bytes;
  if (codec !== 'SNAPPY' && !COMPRESSORS[codec]) {
    const message = `This Parquet file is compressed with ${codec}. Write it with Snappy, gzip, Brotli or zstd.`;
    throw badInput(message, 'UNSUPPORTED');
  }
  // Version 2 leaves its levels uncompressed.
  const levels = v2 ? v2.repetition_levels_byte_length + v2.definition_levels_byte_length : 0;
  const size = header.uncompressed_page_size - levels;
  if (size === 0) return bytes.subarray(0, levels);
  const values = decompressPage(bytes.subarray(levels), size, codec, COMPRESSORS);
  return levels === 0 ? values : Buffer.concat([bytes.subarray(0, levels), values]);
}

export interface PageParts {
  values: DataReader;
  /** A level for each value. Below the highest that the schema has, it is a null. */
  definitions(): Uint8Array;
}

/** Finds the values of a data page, and refuses one whose runs would outgrow it. */
export function partsOf(page: Uint8Array, header: PageHeader, path: SchemaTree[]): PageParts {
  const v2 = header.data_page_header_v2;
  const { count, encoding } = contentsOf(header);
  const widthOf = (level: number): number => 32 - Math.clz32(level);
  const values = readerOf(page);
  let at = 0;
  const passRuns = (width: number, given?: number): Uint8Array => {
    const length = given ?? values.view.getUint32(at, true);
    const runs = page.subarray(given === undefined ? at + 4 : at);
    checkRuns(readerOf(runs), width, count);
    at = page.length - runs.length + length;
    return runs;
  };

  const [repetition, definition] = [getMaxRepetitionLevel(path), getMaxDefinitionLevel(path)];
  if (repetition > 0) passRuns(widthOf(repetition), v2?.repetition_levels_byte_length);
  const runs = definition > 0 && passRuns(widthOf(definition), v2?.definition_levels_byte_length);
  values.offset = at;
  if (encoding.startsWith('DELTA_')) checkBlocks(values);
  if (at < page.length && /_DICTIONARY$|^RLE$/.test(encoding)) {
    if (path.at(-1)?.element.type === 'BOOLEAN' && (!v2 || encoding === 'RLE')) passRuns(1);
    else passRuns(page[at++] as number, 0);
  }
  return {
    values,
    definitions() {
      const levels = new Uint8Array(count);
      if (runs) readRleBitPackedHybrid(readerOf(runs), widthOf(definition), levels, 0);
      return levels;
    },
  };
}

export function contentsOf(header: PageHeader): { count: number; encoding: string } {
  const contents = header.data_page_header_v2 ?? header.data_page_header ?? header.dictionary_page_header;
  return { count: contents?.num_values ?? 0, encoding: contents?.encoding ?? '' };
}

export function countValues(definitions: Uint8Array, path: SchemaTree[]): number {
  const highest = getMaxDefinitionLevel(path);
  return definitions.reduce((count, level) => count + Number(level === highest), 0);
}

/** In DELTA_BYTE_ARRAY, each string starts with some bytes of the one before it. */
export function repeatedBytes({ values, definitions }: PageParts, path: SchemaTree[]): number {
  const lengths = new Int32Array(countValues(definitions(), path));
  if (lengths.length === 0) return 0;
  deltaBinaryUnpack(values, lengths.length, lengths);
  checkBlocks(values);
  return lengths.reduce((sum, length) => sum + Math.abs(length), 0);
}

/** Deltas come in blocks, each of equal parts. */
function checkBlocks({ view, offset }: DataReader): void {
  if (offset >= view.byteLength) return;
  const reader = { view, offset };
  const [size, parts] = [readVarInt(reader), readVarInt(reader)];
  if (size <= 0 || parts <= 0 || size % parts !== 0) throw new Error('a page has no valid size of block');
}

/** Walks the hybrid of repeated and bit-packed runs that levels and dictionary indexes are written in. */
function checkRuns(reader: DataReader, width: number, count: number): void {
  for (let seen = 0; seen < count && reader.offset < reader.view.byteLength; ) {
    const header = readVarInt(reader);
    const [run, isPacked] = [header >>> 1, (header & 1) === 1];
    seen += isPacked ? 8 * run : run;
    reader.offset += isPacked ? run * width : Math.ceil(width / 8);
    if (seen > count + MOST_PADDING) throw new Error('a page has more values than it says');
  }
}
