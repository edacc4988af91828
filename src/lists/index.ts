import { detectLayout } from './detecting/detect.js';
import type { Layout } from './detecting/layout.js';
import { readInventory } from './inventories/inventory.js';
import { readJsonArray } from './json/arrays.js';
import { jsonItemParser } from './json/items.js';
import { readApiReply } from './listings/api-reply.js';
import { listingParser } from './listings/listing.js';
import { isParquet, readParquet } from './parquet/rows.js';
import { withPrefix } from './prefix.js';
import { type Block, type KeyBlock, MAX_ROW_CHARACTERS, type ReadOptions, type Row } from './row.js';
import { readCsv } from './tables/csv-records.js';
import { type Bytes, displayName, openBytes } from './text/bytes.js';
import { readKeyLines, readLines } from './text/lines.js';
import { peek } from './text/peek.js';
import { readSeparated, SEPARATORS } from './text/separated.js';
import { decodeText } from './text/text.js';

type Blocks = AsyncIterable<Block | KeyBlock>;

const HEAD_CHARACTERS = 32_768;
/** A pipe that has sent a whole line is waited for only this long, so that its first URLs are not held back. */
const PIPE_PATIENCE_MS = 300;

/** Reads a file, or `-` for stdin, in whatever format it has. */
export async function* readBlocks(path: string, options: ReadOptions): AsyncGenerator<Block | KeyBlock> {
  const { from, prefix } = options;
  const bytes = await openBytes(path);
  const blocks =
    from === 'parquet' || (isParquet(bytes) && from !== 'lines')
      ? inBlocks(displayName(path), readParquet(path, bytes, options))
      : await openText(path, bytes, options);
  for await (const block of blocks) yield prefix ? withPrefix(block, prefix) : block;
}

async function openText(path: string, bytes: Bytes, options: ReadOptions): Promise<Blocks> {
  const { from, encoding = from === 'nul' ? 'utf-8' : undefined } = options;
  const { head, isWhole, all, close } = await peek(
    decodeText(path, bytes, encoding),
    (chunks) => from === 'lines' || from === 'nul' || isEnoughToTell(chunks.join('')),
    (chunks) => (path === '-' && /[\r\n]$/.test(chunks.at(-1) ?? '') ? PIPE_PATIENCE_MS : undefined),
  );
  const text = head.join('');
  const lastLineEnd = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'));
  try {
    const start = isWhole || lastLineEnd < 1 ? text : text.slice(0, lastLineEnd);
    return readAs(await detectLayout(displayName(path), start, options), path, all, options);
  } catch (error) {
    close();
    throw error;
  }
}

/** A header and a row below it must be whole, however long they are. */
function isEnoughToTell(text: string): boolean {
  if (text.length < HEAD_CHARACTERS) return false;
  return text.length > 2 * MAX_ROW_CHARACTERS || text.split(/[\r\n]+/, 3).length > 2;
}

function readAs(layout: Layout, path: string, text: AsyncIterable<string>, options: ReadOptions): Blocks {
  const file = displayName(path);
  switch (layout.kind) {
    case 'lines':
      return readKeyLines(file, text, options, layout.headerLine);
    case 'nul':
    case 'tabs':
      return readSeparated(file, text, SEPARATORS[layout.kind], options);
    case 'table':
      return inBlocks(file, readCsv(file, text, layout.delimiter, layout.parse, options.warn));
    case 'jsonLines':
      return inBlocks(file, readLines(text, jsonItemParser(file, options), options));
    case 'jsonArray':
      return inBlocks(file, readJsonArray(file, text, jsonItemParser(file, options)));
    case 'apiReply':
      return inBlocks(file, readApiReply(file, text, options));
    case 'listing':
      return inBlocks(file, readLines(text, listingParser(layout.format, options), options), true);
    case 'inventory':
      return readInventory(path, text, options);
  }
}

async function* inBlocks(file: string, pieces: AsyncIterable<Row[]>, isExact = false): AsyncGenerator<Block> {
  for await (const rows of pieces) yield { file, isExact, rows };
}
