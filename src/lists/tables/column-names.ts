import { describe } from '../../errors.js';
import { looksLikeAddress, parseAddress } from '../addresses/address.js';
import { UsageError } from '../problems.js';
import type { ReadOptions } from '../row.js';

const SURE_NAMES = ['key', 'keys', 'objectkey', 's3key', 'coskey', 'filekey', 'keyname'];
const PATH_NAMES = ['object', 'objectname', 'objectpath', 'path', 'filepath', 's3path', 's3uri', 'uri'];
/** These often hold what people call the file, not where it is stored. */
const LABEL_NAMES = ['file', 'filename', 'name'];
const STORAGE_KEY = /(?:storage|store|blob|object|bucket|s3|cos|oss|r2|minio)key$/;
const SOME_KEY = /(?:[ _.-](?:key|Key|KEY)|[a-z\d]Key)\s*$/;

/** An object from before versioning has no ID in a list of versions. Without one, a URL means the newest. */
const NULL_VERSION = 'null';

/** The names of a table's columns or of an object's fields, and the first rows under them. */
export interface Columns {
  names: readonly string[];
  rows: readonly (readonly unknown[])[];
}

export interface KnownColumns {
  key?: number;
  bucket?: number;
  versionId?: number;
  deleteMarker?: number;
  /** What an empty version ID stands for. */
  noVersion?: string;
}

export function looksLikeKey(text = ''): boolean {
  return /\/|\.\w+$|%[0-9A-F]{2}/.test(text);
}

/** So that "Object Key", "object_key" and "objectKey" are one name. */
function plain(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

function columnsNamed(names: readonly string[], wanted: readonly string[]): number[] {
  return names.flatMap((name, at) => (wanted.includes(plain(name)) ? at : []));
}

export function columnNamed(names: readonly string[], ...wanted: string[]): number | undefined {
  return columnsNamed(names, wanted)[0];
}

/** The key of an address in any store, be it the target's or not. A link to some other site has none. */
export function keyInAStore(value: unknown, { site }: ReadOptions): string | undefined {
  if (typeof value !== 'string' || !looksLikeAddress(value)) return undefined;
  for (const someSite of [{}, site]) {
    try {
      return parseAddress(value, someSite)?.key;
    } catch {}
  }
  return undefined;
}

/** The columns that could hold the keys, and whether their name leaves no doubt. */
export function keyCandidates(table: Columns, options: ReadOptions): { columns: number[]; isSure: boolean } {
  const [{ names }, { column }] = [table, options];
  if (column !== undefined && names.includes(column))
    return { columns: [names.indexOf(column)], isSure: true };
  const sure = columnsNamed(names, column === undefined ? SURE_NAMES : [plain(column)].filter(Boolean));
  if (sure.length > 0 || column !== undefined) return { columns: sure, isSure: true };
  return { columns: guessColumns(table, options), isSure: false };
}

function guessColumns({ names, rows }: Columns, options: ReadOptions): number[] {
  const mostly = (at: number, test: (row: readonly unknown[]) => boolean): boolean => {
    const filled = rows.filter((row) => row[at]);
    return filled.filter(test).length > filled.length / 2;
  };
  const where = (test: (name: string, at: number) => boolean): number[] =>
    names.flatMap((name, at) => (!looksLikeKey(name) && test(name, at) ? at : []));
  // Our CSV output may put an apostrophe before a key.
  const keysIn = (at: number): string =>
    rows
      .map(({ [at]: cell }) => keyInAStore(cell, options) ?? String(cell))
      .join('\0')
      .replace(/(?<=^|\0)'/g, '');

  const [paths, labels] = [columnsNamed(names, PATH_NAMES), columnsNamed(names, LABEL_NAMES)];
  const keys = where(
    (name, at) =>
      STORAGE_KEY.test(plain(name)) ||
      (SOME_KEY.test(name) && mostly(at, (row) => typeof row[at] === 'string' && looksLikeKey(row[at]))),
  );
  const addresses = where((_, at) => mostly(at, (row) => keyInAStore(row[at], options) !== undefined));
  // An address that only repeats another column, as the URL in our own output does, is no rival to it.
  const others = [...paths, ...keys, ...(names.includes('expires') ? labels : [])];
  const firstWith = new Map([...others, ...addresses].reverse().map((at) => [keysIn(at), at]));
  const telling = [...keys, ...addresses.filter((at) => firstWith.get(keysIn(at)) === at)];
  return [...new Set([...paths, ...(telling.length > 0 ? telling : labels)])];
}

export function findColumns(
  place: string,
  table: Columns,
  options: ReadOptions,
  isInventory = false,
): KnownColumns {
  const { names } = table;
  const { columns, isSure } = keyCandidates(table, options);
  const shown = columns
    .slice(0, 8)
    .map((at) => describe(names[at]))
    .join(' and ');
  if (columns.length > 1)
    throw new UsageError(`${place}: ${shown} could each hold the keys. Name one with --column.`);
  if (!isSure && shown)
    options.warn(`${place}: The keys are taken from ${shown}. Settle that with --column.`, `column ${shown}`);
  const deleteMarker = columnNamed(names, 'isdeletemarker', 'deletemarker');
  const versionId = columnNamed(names, 'versionid');
  const listsVersions = isInventory || (deleteMarker ?? columnNamed(names, 'islatest')) !== undefined;
  return {
    key: columns[0],
    bucket: columnNamed(names, 'bucket', 'bucketname', 's3bucket'),
    versionId,
    deleteMarker,
    noVersion: listsVersions && versionId !== undefined ? NULL_VERSION : undefined,
  };
}
