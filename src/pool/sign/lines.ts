/** Text that ends in a line break. A Buffer is borrowed, and valid until the next batch is asked for. */
export type Lines = Buffer | string;

const LINE_FEED = 0x0a;
/** V8 gives a string of 128 kB or more fresh pages of its own, which cost more than signing what is in it. */
const PIECE_BYTES = 30_000;

/** Runs of whole lines, each without its last line break. */
export function decodePieces(lines: Lines): string[] {
  if (typeof lines === 'string') return [lines.slice(0, -1)];
  const pieces: string[] = [];
  for (let start = 0; start < lines.length; ) {
    const end = lines.indexOf(LINE_FEED, Math.min(start + PIECE_BYTES, lines.length - 1));
    pieces.push(lines.toString('latin1', start, end));
    start = end + 1;
  }
  return pieces;
}

/** Slicing long strings costs far less than decoding each line. A line keeps its whole piece alive. */
export function splitPieces(pieces: string[]): string[] {
  const all: string[] = [];
  for (const piece of pieces) for (const line of piece.split('\n')) all.push(line);
  return all;
}

export function splitLines(lines: Lines): string[] {
  return splitPieces(decodePieces(lines));
}

/** Each line is a string of its own, for callers who may keep one and drop the rest. */
export function copyLines(lines: Lines): string[] {
  if (typeof lines === 'string') return splitLines(lines);
  const all: string[] = [];
  for (let start = 0; start < lines.length; ) {
    const end = lines.indexOf(LINE_FEED, start);
    all.push(lines.toString('latin1', start, end));
    start = end + 1;
  }
  return all;
}

/** In memory of exactly their size: a borrowed buffer may hold another bucket's URLs past their end. */
export function copyBytes(lines: Lines): Buffer {
  const bytes = Buffer.allocUnsafeSlow(lines.length);
  if (typeof lines === 'string') bytes.write(lines, 'latin1');
  else bytes.set(lines);
  return bytes;
}
