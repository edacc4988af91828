import { joinNames, type Pair, type Parameter, sortedQuery, sortPairs } from '../../signing/parameter.js';
import type { Dialect } from './dialect.js';

interface Request {
  method: string;
  /** Encoded once, and never normalised. */
  path: string;
  query: Parameter[];
  /** With lower-case names and canonical values. */
  headers: Parameter[];
  payloadHash: string;
}

export function canonicalHeaderValue(dialect: Dialect, trimmed: string): string {
  return dialect.collapsesSpaces ? trimmed.replace(/[ \t]+/g, ' ') : trimmed;
}

export function sortedHeaders(headers: Parameter[]): Pair[] {
  return sortPairs(headers.map(({ name, raw }) => [name, raw]));
}

export function signedHeaders(headers: Parameter[]): string {
  return joinNames(sortedHeaders(headers));
}

export function canonicalHeaders(sorted: Pair[]): string {
  return sorted.map(([name, value]) => `${name}:${value}\n`).join('');
}

export function canonicalRequest({ method, path, query, headers, payloadHash }: Request): string {
  const sorted = sortedHeaders(headers);
  return [method, path, sortedQuery(query), canonicalHeaders(sorted), joinNames(sorted), payloadHash].join(
    '\n',
  );
}
