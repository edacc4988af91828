import { displayName } from './bytes.js';
import { readCsv } from './csv-records.js';
import { detectLayout, type Layout } from './detect.js';
import { readInventory } from './inventory.js';
import { jsonItemParser, readJsonArray } from './json.js';
import { readKeyLines, readLines } from './lines.js';
import { parseListingLine } from './listing.js';
import { peek } from './peek.js';
import type { Block, KeyBlock, ReadOptions, Row } from './row.js';
import { readText } from './text.js';

const HEAD_CHARACTERS = 32_768;
/** A pipe that has sent a whole line is waited for only this long, so that its first URLs are not held back. */
const PIPE_PATIENCE_MS = 300;

/** Reads a file, or `-` for stdin, in whatever format it has. */
export async function* readBlocks(path: string, options: ReadOptions): AsyncGenerator<Block | KeyBlock> {
  const file = displayName(path);
  const { head, isWhole, all } = await peek(
    readText(path, options.encoding),
    (chunks) => options.from === 'lines' || chunks.join('').length >= HEAD_CHARACTERS,
    (chunks) => (path === '-' && /[\r\n]$/.test(chunks.at(-1) ?? '') ? PIPE_PATIENCE_MS : undefined),
  );
  const text = head.join('');
  const lastLineEnd = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'));
  const layout = await detectLayout(
    file,
    isWhole || lastLineEnd < 1 ? text : text.slice(0, lastLineEnd),
    options,
  );
  if (layout.kind === 'inventory') return yield* readInventory(path, all);
  if (layout.kind === 'lines') return yield* readKeyLines(file, all);
  for await (const rows of readRows(file, all, layout, options)) yield { file, rows };
}

function readRows(
  file: string,
  text: AsyncIterable<string>,
  layout: Layout,
  { column }: ReadOptions,
): AsyncIterable<Row[]> {
  switch (layout.kind) {
    case 'table':
      return readCsv(file, text, layout.delimiter, layout.parse);
    case 'jsonArray':
      return readJsonArray(file, text, jsonItemParser(file, column));
    case 'jsonLines':
      return readLines(text, jsonItemParser(file, column));
    default:
      return readLines(text, parseListingLine);
  }
}
