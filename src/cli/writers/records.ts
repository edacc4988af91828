import type { SignOptions } from '../../index.js';
import { ownColumns } from '../../lists/own-columns.js';
import type { Cell, Row } from '../../lists/row.js';
import type { Vendor } from '../../providers/vendor.js';
import { trimHeaderValue } from '../../signing/request/headers.js';
import { DEFAULT_EXPIRY } from '../../signing/request/options.js';

/** Records with the same columns share one `names` array where they can, which makes them cheap to compare. */
export interface OutputRecord {
  names: readonly string[];
  cells: Cell[];
  /** Which cell is our URL. */
  urlAt: number;
}

/** In Unix seconds. */
export function expiryOf(row: Row, signedAt: Date, { expiresIn, roundTo = 0 }: SignOptions): number {
  return signedAt.getTime() / 1000 + (row.expiresIn ?? expiresIn ?? DEFAULT_EXPIRY) + roundTo;
}

/** Empty for a URL that was not signed, and so has no date. */
export function formatExpiry(seconds: number): string {
  return Number.isNaN(seconds) ? '' : new Date(seconds * 1000).toISOString().replace('.000', '');
}

/** Makes a row's output: its own columns, then the URL, its expiry, and the headers that the client must send. */
export function recordMaker(
  options: SignOptions,
  { unsignedHeaders }: Vendor,
): (row: Row, url: string, signedAt: Date) => OutputRecord {
  const headersCell = (row: Pick<Row, 'headers' | 'method' | 'query'>): Cell | undefined => {
    const method = row.method ?? options.method ?? 'GET';
    const headers =
      headersFor(options, row) ??
      unsignedHeaders?.(method.toUpperCase(), Object.keys({ ...options.query, ...row.query }));
    return headers && { json: JSON.stringify(headers) };
  };
  const commonHeaders = headersCell({});
  let last = { end: 0, text: '' };
  let lastNames = { own: [] as readonly string[], hasHeaders: false, all: addNames([], false) };
  return (row, url, signedAt) => {
    const end = expiryOf(row, signedAt, options);
    if (end !== last.end) last = { end, text: formatExpiry(end) };
    const headers =
      row.headers || (unsignedHeaders && (row.method || row.query)) ? headersCell(row) : commonHeaders;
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

/** An input column keeps its name, and ours steps aside. */
function addNames(own: readonly string[], hasHeaders: boolean): string[] {
  const free = (name: string): string => (own.includes(name) ? free(`signed_${name}`) : name);
  return [...own, ...['url', 'expires', ...(hasHeaders ? ['headers'] : [])].map(free)];
}

/** What the client must send, if anything. */
export function headersFor(
  options: SignOptions,
  row: Pick<Row, 'headers'>,
): Record<string, string> | undefined {
  const toSend = [options.headers, row.headers]
    .flatMap((headers) => Object.entries(headers ?? {}))
    .map(([name, values]) => [
      name.toLowerCase(),
      [values].flat().map(String).map(trimHeaderValue).join(','),
    ]);
  return toSend.length === 0 ? undefined : Object.fromEntries(toSend);
}
