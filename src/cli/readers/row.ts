import type { SignpoolError } from '../../errors.js';
import type { RequestFields } from '../../signing/types.js';
import { badInput } from '../problems.js';

/** One item of the input, with what the output needs to know about it. */
export interface Row extends RequestFields {
  line: number;
  key?: string;
  root?: true;
  bucket?: string;
  /** The row was a cos:// address. */
  isCos?: boolean;
  /** Why the row cannot be signed. */
  problem?: Pick<SignpoolError, 'code' | 'message'>;
  /** A table's header and this row's cells, or the text of a JSON object. */
  columns?: readonly string[];
  cells?: string[];
  json?: string;
}

export interface Block {
  file: string;
  rows: Row[];
}

/** Consecutive lines, each a plain key. A Row for each would cost the commonest input a tenth of its speed. */
export interface KeyBlock {
  file: string;
  firstLine: number;
  keys: string[];
}

export function asRows(block: Block | KeyBlock): Block {
  if ('rows' in block) return block;
  return { file: block.file, rows: block.keys.map((key, at) => ({ line: block.firstLine + at, key })) };
}

export const FORMATS = ['lines', 'csv', 'tsv', 'jsonl', 'json', 'ls', 'inventory'] as const;
export type Format = (typeof FORMATS)[number];

export interface ReadOptions {
  from?: Format;
  column?: string;
  encoding?: string;
  bucket?: string;
}

export const MAX_ROW_CHARACTERS = 2 ** 20;
export const TOO_LONG = { code: 'LIMIT_EXCEEDED', message: 'A line or field is over 1 MiB.' } as const;
export const NOT_DECODED = {
  code: 'INVALID_INPUT',
  message:
    'These bytes are not UTF-8, or not the encoding that was named. Give --encoding, such as gbk or windows-1252.',
} as const;

const ADDRESS = /^(s3|cos):\/\/([^/]*)\/?(.*)$/s;

export function badRow(line: number, message: string): Row {
  return { line, problem: badInput(message) };
}

/** `text` is a key, or an s3:// or cos:// address. */
export function rowFor(line: number, text: string): Row {
  const address = (text[2] === ':' || text[3] === ':') && ADDRESS.exec(text);
  return address
    ? { line, key: address[3], bucket: address[2], isCos: address[1] === 'cos' }
    : { line, key: text };
}

/** Gives a row the bucket and the version that its other columns name. */
export function locateRow(row: Row, bucket: string | undefined, versionId: string | undefined): Row {
  if (bucket && row.bucket !== undefined && bucket !== row.bucket)
    return badRow(row.line, 'The row names two different buckets.');
  if (bucket) row.bucket = bucket;
  if (versionId) row.query = { versionId, ...row.query };
  return row;
}
