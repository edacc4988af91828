import { SignpoolError } from '../errors.js';
import type { RequestFields } from '../signing/types.js';
import { choosesVersion, parseAddress } from './addresses/address.js';
import type { Site } from './addresses/url.js';
import { badInput } from './problems.js';

/** JSON stays as it was written, so that a 64-bit ID is not rounded on its way through. */
export type Cell = string | { json: string };

/** One item of the input, with what the output needs to know about it. */
export interface Row extends RequestFields {
  line: number;
  key?: string;
  root?: true;
  bucket?: string;
  /** The key came from an address or an inventory, so no prefix can be missing from it. */
  isWhole?: boolean;
  /** Why the row cannot be signed. */
  problem?: Pick<SignpoolError, 'code' | 'message'>;
  /** The output had no use for it. */
  isLeftOut?: boolean;
  /** A table's header and this row's cells, or the text of a JSON object. */
  columns?: readonly string[];
  cells?: Cell[];
  json?: string;
}

interface Origin {
  file: string;
  /** A store listed these keys, or the user vouched for them, so none is a slip. */
  isExact?: boolean;
}

export interface Block extends Origin {
  rows: Row[];
}

/** Consecutive lines, each a plain key. A Row for each would cost the commonest input a tenth of its speed. */
export interface KeyBlock extends Origin {
  firstLine: number;
  keys: string[];
  /** What the keys were cut from, which is quicker to search than each of them. */
  text?: string;
}

export function asRows(block: Block | KeyBlock): Block {
  if ('rows' in block) return block;
  const { file, isExact, firstLine, keys } = block;
  return { file, isExact, rows: keys.map((key, at) => ({ line: firstLine + at, key })) };
}

export function sizeOf(block: Block | KeyBlock): number {
  return ('keys' in block ? block.keys : block.rows).length;
}

export function sliceOf(block: Block | KeyBlock, start: number, end?: number): Block | KeyBlock {
  if ('rows' in block) return { ...block, rows: block.rows.slice(start, end) };
  return { ...block, firstLine: block.firstLine + start, keys: block.keys.slice(start, end) };
}

export function textOf(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  if (cell.json === 'null') return '';
  return cell.json.startsWith('"') ? JSON.parse(cell.json) : cell.json;
}

export const FORMATS = [
  'lines',
  'nul',
  'tabs',
  'csv',
  'tsv',
  'jsonl',
  'json',
  'ls',
  'inventory',
  'parquet',
] as const;
export type Format = (typeof FORMATS)[number];

/** A warning with a topic may come for every row, so the caller shows only the first of each. */
export type Warn = (message: string, topic?: string) => void;

export interface ReadOptions {
  warn: Warn;
  from?: Format;
  column?: string;
  encoding?: string;
  bucket?: string;
  prefix?: string;
  rawKeys?: boolean;
  /** An item says which object it is, and nothing about the request for it. */
  keysOnly?: boolean;
  /** The caller asks the bucket for each key, so a doubt about the lines needs no warning. */
  mustExist?: boolean;
  /** What addresses must agree with. */
  site?: Site;
  /** A reader may leave out the columns that do not name the object. */
  needsOnlyKeys?: boolean;
  /** A listing that says it is cut short is an error. */
  needsAll?: boolean;
}

export const MAX_ROW_CHARACTERS = 2 ** 20;
export const TOO_LONG = { code: 'LIMIT_EXCEEDED', message: 'A line or field is over 1 MiB.' } as const;
export const NOT_DECODED = {
  code: 'INVALID_INPUT',
  message:
    'These bytes are not UTF-8, or not the encoding that was named. Give --encoding, such as gbk or windows-1252.',
} as const;

export function badRow(line: number, message: string): Row {
  return { line, problem: badInput(message) };
}

/** Takes the place of a row that names no object, and says so the first time. */
export function leftOut(warn: Warn, message: string): undefined {
  warn(message, message);
}

export const FOLDERS = 'Folders are left out, because they have no content.';
export const DELETE_MARKERS = 'Delete markers are left out, because they have no content.';

/** `text` is a key, or an object's address. */
export function rowFor(line: number, text: string, { site, rawKeys, warn }: ReadOptions): Row {
  try {
    const address = !rawKeys && text.includes(':') && parseAddress(text, site);
    if (!address) return { line, key: text };
    const row: Row = { line, key: address.key, bucket: address.bucket, isWhole: true };
    if (!address.query) return row;
    for (const [name, value] of Object.entries(address.query)) {
      if (!choosesVersion(name, site))
        leftOut(warn, `The ${name} parameter of URLs is left out. Add one to every URL with --query.`);
      else if (value) row.query = { ...row.query, [name]: value };
    }
    return row;
  } catch (error) {
    if (!(error instanceof SignpoolError)) throw error;
    const message = `${error.message} If it is the key itself, give --raw-keys.`;
    return { line, problem: { code: error.code, message } };
  }
}

/** Gives a row the bucket and the version that its other columns name. */
export function locateRow(row: Row, bucket: string | undefined, versionId: string | undefined): Row {
  if (bucket && row.bucket !== undefined && bucket !== row.bucket)
    return badRow(row.line, 'The row names two different buckets.');
  if (bucket) row.bucket = bucket;
  if (versionId) row.query = { versionId, ...row.query };
  return row;
}
