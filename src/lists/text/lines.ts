import type { Block, KeyBlock, ReadOptions, Row, Warn } from '../row.js';
import { leftOut, MAX_ROW_CHARACTERS, NOT_DECODED, rowFor, TOO_LONG } from '../row.js';

export const LINE_END = /\r\n?|\n/;
export const OVERLONG_LINE: unique symbol = Symbol('overlong line');

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x0a || (code === 0x0d && text.charCodeAt(at + 1) !== 0x0a)) count++;
  }
  return count;
}

/** How many lines a piece has if they are all empty, and else 0. A small gzip can hold billions of those. */
export function countEmptyLines(piece: string): number {
  if (piece.charCodeAt(0) > 0x0d) return 0;
  if (piece === '\n'.repeat(piece.length)) return piece.length;
  return /[^\r\n]/.test(piece) ? 0 : countLineEnds(piece);
}

/** Cuts text into pieces that end where a line does. A line past the limit is reported at once, and not kept. */
export async function* wholeLines(
  chunks: AsyncIterable<string>,
  limit = MAX_ROW_CHARACTERS,
): AsyncGenerator<string | typeof OVERLONG_LINE> {
  let partial = '';
  let isSkipping = false;
  let heldReturn = '';
  for await (const chunk of chunks) {
    let text = heldReturn + chunk;
    // The next chunk may begin with the rest of a CRLF.
    heldReturn = text.endsWith('\r') ? '\r' : '';
    if (heldReturn) text = text.slice(0, -1);

    const firstEnd = LINE_END.exec(text);
    if (!isSkipping && partial.length + (firstEnd?.index ?? text.length) > limit) {
      yield OVERLONG_LINE;
      partial = '';
      isSkipping = true;
    }
    if (!firstEnd) {
      if (!isSkipping) partial += text;
      continue;
    }
    if (isSkipping) text = text.slice(firstEnd.index + firstEnd[0].length);
    isSkipping = false;
    let cut = text.length;
    while (cut > 0 && text[cut - 1] !== '\n' && text[cut - 1] !== '\r') cut--;
    if (cut > 0) yield partial + text.slice(0, cut);
    partial = text.slice(cut);
  }
  if (partial !== '' || (heldReturn && !isSkipping)) yield partial + (heldReturn || '\n');
}

/** A key of nothing but spaces is legal, but such a row is far more likely to be an empty one. */
export function isBlank(text: string, warn: Warn): boolean {
  if (text.charCodeAt(0) > 0x20 || text.trim() !== '') return false;
  if (text !== '') leftOut(warn, 'Rows of nothing but spaces are left out. Give such a key as JSON.');
  return true;
}

interface Lines {
  firstLine: number;
  /** Left out for a single line that was too long to keep. */
  piece?: string;
  lines: string[];
}

async function* numberedLines(chunks: AsyncIterable<string>, limit?: number): AsyncGenerator<Lines> {
  let firstLine = 1;
  for await (const piece of wholeLines(chunks, limit)) {
    if (piece === OVERLONG_LINE) {
      yield { firstLine: firstLine++, lines: [] };
      continue;
    }
    const empty = countEmptyLines(piece);
    firstLine += empty;
    if (empty > 0) continue;
    const lines = piece.includes('\r') ? piece.split(LINE_END) : piece.split('\n');
    lines.pop();
    yield { firstLine, piece, lines };
    firstLine += lines.length;
  }
}

interface LineOptions {
  warn: Warn;
  keepsRawBytes?: boolean;
  limit?: number;
}

export type ParseLine<T> = (line: number, text: string) => T | undefined;

function parseLines<T>(
  { firstLine, piece, lines }: Lines,
  parse: ParseLine<T>,
  { warn, keepsRawBytes }: LineOptions,
): (T | Row)[] {
  if (piece === undefined) return [{ line: firstLine, problem: TOO_LONG }];
  const isClean = keepsRawBytes || piece.isWellFormed();
  const rows: (T | Row)[] = [];
  for (const [at, text] of lines.entries()) {
    if (isBlank(text, warn)) continue;
    const line = firstLine + at;
    const row = isClean || text.isWellFormed() ? parse(line, text) : { line, problem: NOT_DECODED };
    if (row) rows.push(row);
  }
  return rows;
}

/** For formats with a row a line. Empty lines are passed over, and so is one that `parse` returns nothing for. */
export async function* readLines<T>(
  chunks: AsyncIterable<string>,
  parse: ParseLine<T>,
  options: LineOptions,
): AsyncGenerator<(T | Row)[]> {
  for await (const lines of numberedLines(chunks, options.limit)) yield parseLines(lines, parse, options);
}

/** Even where the user has said that every line is a key, these are addresses. */
const PLAINEST_ADDRESS = /^(?:s3|cos):\/\//;

/** A key or an address a line. */
export async function* readKeyLines(
  file: string,
  chunks: AsyncIterable<string>,
  options: ReadOptions,
  headerLine = 0,
): AsyncGenerator<Block | KeyBlock> {
  const isExact = options.from === 'lines';
  const parse: ParseLine<Row> = (line, key) => {
    if (line === headerLine) return undefined;
    return isExact && !PLAINEST_ADDRESS.test(key) ? { line, key } : rowFor(line, key, options);
  };
  const isEmpty = (line: string): boolean => isBlank(line, options.warn);
  for await (const some of numberedLines(chunks)) {
    const { firstLine, piece, lines } = some;
    const isPlain =
      firstLine > headerLine && piece?.isWellFormed() && !mayHoldAddress(piece) && !lines.some(isEmpty);
    yield isPlain
      ? { file, isExact, firstLine, keys: lines, text: piece }
      : { file, isExact, rows: parseLines(some, parse, options) };
  }
}

function mayHoldAddress(text: string): boolean {
  return text.includes('://') || text.includes(':s3');
}
