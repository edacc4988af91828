import { trimHeaderValue } from '../../signing/request/headers.js';
import { DEFAULT_EXPIRY } from '../../signing/request/options.js';
import type { SignOptions } from '../../signing/types.js';
import { jsonMembers } from '../readers/json-text.js';
import type { Row } from '../readers/row.js';

/** JSON as it was written, so that a 64-bit ID is not rounded on its way through. */
export interface RawJson {
  json: string;
}

export type Cell = string | RawJson;

/** Records with the same columns share one `names` array where they can, which makes them cheap to compare. */
export interface OutputRecord {
  names: readonly string[];
  cells: Cell[];
  /** Which cell is our URL. */
  urlAt: number;
}

const KEY_ONLY = ['key'];
const BUCKET_AND_KEY = ['bucket', 'key'];

/** Makes a row's output: its own columns, then the URL, its expiry, and the headers that the client must send. */
export function recordMaker(options: SignOptions): (row: Row, url: string, time: number) => OutputRecord {
  const commonHeaders = headersFor(options, {});
  let last = { end: 0, text: '' };
  let lastNames = { own: KEY_ONLY as readonly string[], hasHeaders: false, all: addNames(KEY_ONLY, false) };
  return (row, url, time) => {
    const end = time + (row.expiresIn ?? options.expiresIn ?? DEFAULT_EXPIRY) + (options.roundTo ?? 0);
    if (end !== last.end) last = { end, text: new Date(end * 1000).toISOString().replace('.000', '') };
    const headers = row.headers ? headersFor(options, row) : commonHeaders;
    const { names, cells } = ownColumns(row);
    const hasHeaders = headers !== undefined;
    if (names !== lastNames.own || hasHeaders !== lastNames.hasHeaders) {
      lastNames = { own: names, hasHeaders, all: addNames(names, hasHeaders) };
    }
    const urlAt = cells.push(url, last.text) - 2;
    if (headers) cells.push(headers);
    return { names: lastNames.all, cells, urlAt };
  };
}

function ownColumns({ key = '', bucket, columns, cells, json }: Row): Omit<OutputRecord, 'urlAt'> {
  if (columns && cells) return { names: columns, cells };
  if (json === undefined)
    return bucket === undefined
      ? { names: KEY_ONLY, cells: [key] }
      : { names: BUCKET_AND_KEY, cells: [bucket, key] };
  // The item's headers come back in the added column, with those of the flags.
  const members = jsonMembers(json).filter(([name]) => name !== 'headers');
  return { names: members.map(([name]) => name), cells: members.map(([, value]) => ({ json: value })) };
}

/** An input column keeps its name, and ours steps aside. */
function addNames(own: readonly string[], hasHeaders: boolean): string[] {
  const free = (name: string): string => (own.includes(name) ? free(`signed_${name}`) : name);
  return [...own, ...['url', 'expires', ...(hasHeaders ? ['headers'] : [])].map(free)];
}

function headersFor(options: SignOptions, row: Pick<Row, 'headers'>): RawJson | undefined {
  const entries = [options.headers, row.headers].flatMap((headers) => Object.entries(headers ?? {}));
  const toSend = entries.map(([name, values]) => [
    name.toLowerCase(),
    [values].flat().map(trimHeaderValue).join(','),
  ]);
  return toSend.length === 0 ? undefined : { json: JSON.stringify(Object.fromEntries(toSend)) };
}
