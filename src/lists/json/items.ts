import { isRecord } from '../../checks.js';
import { REQUEST_FIELDS } from '../../signing/request/fields.js';
import { JSON_LISTINGS, type JsonListing } from '../listings/formats.js';
import { warnOfRelativeNames } from '../listings/listing.js';
import type { ReadOptions, Row } from '../row.js';
import { badRow, DELETE_MARKERS, FOLDERS, leftOut, locateRow, rowFor } from '../row.js';
import { findColumns, type KnownColumns, keyInAStore } from '../tables/column-names.js';
import type { ParseLine } from '../text/lines.js';

type Item = Record<string, unknown>;

const MOST_SHAPE_CHARACTERS = 2 ** 20;

interface Shape {
  known: KnownColumns;
  listing?: JsonListing;
}

/** Reads a key or an item from its JSON text. The library checks the item's fields. */
export function jsonItemParser(file: string, options: ReadOptions): ParseLine<Row> {
  const shapes = new Map<string, Shape>();
  let characters = 0;

  function shapeOf(line: number, item: Item): Shape {
    const names = Object.keys(item);
    const id = names.join('\0');
    let shape = shapes.get(id);
    if (shape) return shape;
    const listing = JSON_LISTINGS.find(({ fields }) => fields.every((field) => field in item));
    const column = options.column ?? listing?.fields[0];
    const table = { names, rows: [Object.values(item)] };
    shape = { known: findColumns(`${file}:${line}`, table, { ...options, column }), listing };
    characters += id.length;
    if (characters > MOST_SHAPE_CHARACTERS) {
      shapes.clear();
      characters = 0;
    }
    shapes.set(id, shape);
    return shape;
  }

  /** An item in the library's own form is exact, and archives of the web have URLs for keys. */
  function rowOfKey(line: number, text: string, item: Item): Row {
    const row = rowFor(line, text, options);
    if (!row.problem || item.key !== text || keyInAStore(text, options) !== undefined) return row;
    const message = `${file}:${line}: This "key" is no address in the bucket, so it is signed as it is.`;
    options.warn(message, 'URLs as keys');
    return { line, key: text };
  }

  return (line, json) => {
    let item: unknown;
    try {
      item = JSON.parse(json);
    } catch {
      return badRow(line, 'This is not valid JSON, which has no comments, NaN or trailing commas.');
    }
    if (typeof item === 'string') return rowFor(line, item, options);
    if (!isRecord(item)) return badRow(line, 'An item is a key in quotes, or an object with a "key".');

    const { listing, known } = shapeOf(line, item);
    const values = Object.values(item);
    const [text, bucket, versionId, isDeleted] = [
      known.key,
      known.bucket,
      known.versionId,
      known.deleteMarker,
    ].map((at) => (at === undefined ? undefined : (values[at] ?? undefined)));
    if (listing?.isFolder(item)) return leftOut(options.warn, FOLDERS);
    if (isDeleted === true) return leftOut(options.warn, DELETE_MARKERS);
    if (listing?.isRelative) warnOfRelativeNames(listing.tool, options);
    const fields = options.keysOnly ? {} : item;
    if (text === undefined && fields.root !== true)
      return badRow(line, `The item has no "${options.column ?? 'key'}". Name another field with --column.`);
    if (!isTextOrAbsent(text) || !isTextOrAbsent(bucket) || !isTextOrAbsent(versionId))
      return badRow(line, 'The key, the bucket and the version ID must be strings.');
    if (text && listing?.inexact?.[0].test(text)) return badRow(line, listing.inexact[1]);
    const row: Row = text === undefined ? { line } : rowOfKey(line, text, item);
    const version = row.query;
    if (fields.root === true) row.root = true;
    // A null is how a database export leaves a field out.
    for (const field of REQUEST_FIELDS) if (fields[field] != null) row[field] = fields[field] as never;
    if (row.query !== undefined && !isRecord(row.query))
      return badRow(line, 'The query must be an object of strings.');
    if (version) row.query = { ...version, ...row.query };
    row.json = json;
    return locateRow(row, bucket, versionId || known.noVersion);
  };
}

function isTextOrAbsent(value: unknown): value is string | undefined {
  return value === undefined || typeof value === 'string';
}
