/** Text that ends in a line break. A Buffer is borrowed, and valid until the next batch is asked for. */
export type Lines = Buffer | string;

/** The lines are slices of one string, which costs far less than decoding each, and lives as long as any. */
export function splitLines(lines: Lines): string[] {
  const all = lines.toString('latin1').split('\n');
  all.pop();
  return all;
}

/** Each line is a string of its own, for callers who may keep one and drop the rest. */
export function copyLines(lines: Lines): string[] {
  if (typeof lines === 'string') return splitLines(lines);
  const all: string[] = [];
  for (let start = 0; start < lines.length; ) {
    const end = lines.indexOf(0x0a, start);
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
