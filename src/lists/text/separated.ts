import { InputError } from '../problems.js';
import { type Block, MAX_ROW_CHARACTERS, NOT_DECODED, type ReadOptions, rowFor, TOO_LONG } from '../row.js';

/** Each takes a whole run, since a small gzip can hold a billion of them. */
export const SEPARATORS = {
  /** As `find -print0` writes them. */
  nul: /\0+/,
  /** As the AWS CLI's `--output text` writes a list, a page a line. */
  tabs: /[\t\r\n]+/,
};

/** Keys that something other than line ends parts. A row's line is its place in the list. */
export async function* readSeparated(
  file: string,
  chunks: AsyncIterable<string>,
  separator: RegExp,
  options: ReadOptions,
): AsyncGenerator<Block> {
  let line = 0;
  const blockOf = (keys: string[]): Block => ({
    file,
    rows: keys
      .filter((key) => key !== '')
      .map((key) =>
        key.isWellFormed() ? rowFor(++line, key, options) : { line: ++line, problem: NOT_DECODED },
      ),
  });
  let partial = '';
  for await (const chunk of chunks) {
    const keys = (partial + chunk).split(separator);
    partial = keys.pop() ?? '';
    yield blockOf(keys);
    if (partial.length > MAX_ROW_CHARACTERS) throw new InputError(`${file}:${line + 1}`, TOO_LONG);
  }
  if (!/^[\r\n]*$/.test(partial)) yield blockOf([partial]);
}
