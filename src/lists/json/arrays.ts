import { badInput, InputError } from '../problems.js';
import { badRow, MAX_ROW_CHARACTERS, NOT_DECODED, type Row, TOO_LONG } from '../row.js';
import { countLineEnds, type ParseLine } from '../text/lines.js';
import { JsonScanner } from './scanner.js';

/** The text around the arrays that hold the items. */
export interface JsonFrame {
  /**
   * Given the end of the text so far, with earlier arrays emptied, which is a bracket: how to read the items of
   * the array that opens there. Undefined if it holds none.
   */
  open(text: string): ParseLine<Row> | undefined;
  /** Given all of the text: what is wrong with it, if anything. */
  close(text: string): string | undefined;
}

const MAX_FRAME_CHARACTERS = 2 ** 25;
/** Searching all of the frame at each bracket would take quadratic time. */
const TAIL_CHARACTERS = 64;

/** Reads arrays an element at a time, so that they can be of any length. */
export async function* readJsonArrays(
  file: string,
  chunks: AsyncIterable<string>,
  frame: JsonFrame,
): AsyncGenerator<Row[]> {
  const scanner = new JsonScanner();
  let parse: ParseLine<Row> | undefined;
  let [around, tail, element] = ['', '', ''];
  let isFirst = true;
  let line = 1;
  const broken = (message: string): InputError => new InputError(`${file}:${line}`, badInput(message));

  function finishElement(parseItem: ParseLine<Row>, closer: string | undefined): Row | undefined {
    const [text, mayBeEmpty] = [element, isFirst && closer === ']'];
    const start = line + countLineEnds(text.slice(0, text.length - text.trimStart().length));
    line += countLineEnds(text);
    [element, isFirst] = ['', false];
    if (closer === '}') return badRow(line, 'This } closes nothing.');
    if (text.trim() === '') return mayBeEmpty ? undefined : badRow(line, 'A comma has no item on one side.');
    if (text.length > MAX_ROW_CHARACTERS) return { line: start, problem: TOO_LONG };
    return text.isWellFormed() ? parseItem(start, text) : { line: start, problem: NOT_DECODED };
  }

  for await (const chunk of chunks) {
    const rows: Row[] = [];
    for (let from = 0; from < chunk.length; ) {
      const found = parse ? scanner.next(chunk, from) : chunk.indexOf('[', from);
      const end = found < 0 ? chunk.length : found;
      if (parse) {
        element += chunk.slice(from, end);
        const row = found < 0 ? undefined : finishElement(parse, chunk[end]);
        if (row) rows.push(row);
        if (chunk[end] === ']') [parse, around, tail] = [undefined, `${around}]`, ']'];
      } else {
        const text = chunk.slice(from, end + 1);
        line += countLineEnds(text);
        const squeezed = text.replace(/\s{2,}/g, ' ');
        around += squeezed;
        tail = (tail + squeezed).slice(-TAIL_CHARACTERS);
        if (found >= 0) [parse, isFirst] = [frame.open(tail), true];
      }
      from = end + 1;
    }
    yield rows;
    if (element.length > MAX_ROW_CHARACTERS || around.length > MAX_FRAME_CHARACTERS)
      throw new InputError(`${file}:${line}`, TOO_LONG);
  }
  const problem = parse ? 'The JSON array is cut off.' : frame.close(around);
  if (problem) throw broken(problem);
}

/** For a file that is one array. */
export function readJsonArray(
  file: string,
  chunks: AsyncIterable<string>,
  parse: ParseLine<Row>,
): AsyncGenerator<Row[]> {
  return readJsonArrays(file, chunks, {
    open: (text) => (/^\s*\[$/.test(text) ? parse : undefined),
    close: (text) => (text.trim() === '[]' ? undefined : 'There is more text after the JSON array.'),
  });
}
