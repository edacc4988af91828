import { isRecord } from '../../checks.js';
import { REQUEST_FIELDS } from '../../signing/request/fields.js';
import { badInput, InputError } from '../problems.js';
import { findColumns, type KnownColumns } from './column-names.js';
import { JsonScanner } from './json-text.js';
import { countLineEnds } from './lines.js';
import { badRow, locateRow, MAX_ROW_CHARACTERS, NOT_DECODED, type Row, rowFor, TOO_LONG } from './row.js';

type ParseItem = (line: number, json: string) => Row | undefined;

/** Reads a key or an item from its JSON text. The library checks the item's fields. */
export function jsonItemParser(file: string, column?: string): ParseItem {
  let known: { names: string; columns: KnownColumns } | undefined;
  return (line, json) => {
    if (json.trim() === '') return undefined;
    let item: unknown;
    try {
      item = JSON.parse(json);
    } catch {
      return badRow(line, 'This is not valid JSON, which has no comments, NaN or trailing commas.');
    }
    if (typeof item === 'string') return rowFor(line, item);
    if (!isRecord(item)) return badRow(line, 'An item is a key in quotes, or an object with a "key".');

    const names = Object.keys(item);
    if (known?.names !== names.join('\0'))
      known = { names: names.join('\0'), columns: findColumns(`${file}:${line}`, names, column) };
    const values = Object.values(item);
    const { key, bucket, versionId } = known.columns;
    const [text, bucketName, version] = [key, bucket, versionId].map((at) =>
      at === undefined ? undefined : (values[at] ?? undefined),
    );
    if (text === undefined && item.root !== true)
      return badRow(line, `The item has no "${column ?? 'key'}". Name another field with --column.`);
    if (!isTextOrAbsent(text) || !isTextOrAbsent(bucketName) || !isTextOrAbsent(version)) {
      return badRow(line, 'The key, the bucket and the version ID must be strings.');
    }
    const row: Row = text === undefined ? { line } : rowFor(line, text);
    if (item.root === true) row.root = true;
    // A null is how a database export leaves a field out.
    for (const field of REQUEST_FIELDS) if (item[field] != null) row[field] = item[field] as never;
    if (row.query !== undefined && !isRecord(row.query))
      return badRow(line, 'The query must be an object of strings.');
    row.json = json;
    return locateRow(row, bucketName, version);
  };
}

function isTextOrAbsent(value: unknown): value is string | undefined {
  return value === undefined || typeof value === 'string';
}

/** Reads one array an element at a time, so that it can be of any length. */
export async function* readJsonArray(
  file: string,
  chunks: AsyncIterable<string>,
  parse: ParseItem,
): AsyncGenerator<Row[]> {
  const scanner = new JsonScanner();
  let state: 'before' | 'first' | 'next' | 'after' = 'before';
  let element = '';
  let line = 1;
  const broken = (message: string): InputError => new InputError(`${file}:${line}`, badInput(message));

  function finishElement(closer: string | undefined): Row | undefined {
    const start = line + countLineEnds(element.slice(0, element.length - element.trimStart().length));
    const isEmptyArray = state === 'first' && closer === ']';
    const problem =
      element.length > MAX_ROW_CHARACTERS ? TOO_LONG : element.isWellFormed() ? undefined : NOT_DECODED;
    const row = problem ? { line: start, problem } : parse(start, element);
    line += countLineEnds(element);
    element = '';
    if (closer === '}') return badRow(line, 'This } closes nothing.');
    return row ?? (isEmptyArray ? undefined : badRow(line, 'A comma has no item on one side.'));
  }

  for await (const chunk of chunks) {
    const rows: Row[] = [];
    let from = 0;
    if (state === 'before' && chunk.includes('[')) {
      from = chunk.indexOf('[') + 1;
      line += countLineEnds(chunk.slice(0, from));
      state = 'first';
    }
    while (state === 'first' || state === 'next') {
      const end = scanner.next(chunk, from);
      element += chunk.slice(from, end < 0 ? undefined : end);
      if (end < 0) break;
      const row = finishElement(chunk[end]);
      if (row) rows.push(row);
      state = chunk[end] === ']' ? 'after' : 'next';
      from = end + 1;
    }
    yield rows;
    if (element.length > MAX_ROW_CHARACTERS) throw new InputError(`${file}:${line}`, TOO_LONG);
    if (state === 'after' && chunk.slice(from).trim() !== '')
      throw broken('There is more text after the JSON array.');
  }
  if (state !== 'after') throw broken('The JSON array is cut off.');
}
