import { encodeComponent } from '../engines/percent-encoding.js';
import { Encoding, placeholder } from '../engines/template.js';

/** A query parameter or header. Its value comes in both forms, because a placeholder cannot be encoded later. */
export interface Parameter {
  name: string;
  raw: string;
  encoded: string;
  /** Where the value is an item's own. */
  slot?: number;
}

export type Pair = readonly [name: string, value: string];

export function literal(name: string, value: string): Parameter {
  return { name, raw: value, encoded: encodeComponent(value) };
}

export function literals(values: Record<string, string>): Parameter[] {
  return Object.entries(values).map(([name, value]) => literal(name, value));
}

/** For text that percent-encoding leaves alone, and so for its placeholder. */
export function verbatim(name: string, text: string): Parameter {
  return { name, raw: text, encoded: text };
}

export function slotted(name: string, slot: number): Parameter {
  return { name, raw: placeholder(slot, Encoding.raw), encoded: placeholder(slot, Encoding.component), slot };
}

/** Bytewise for ASCII, unlike `localeCompare`. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function sortPairs(pairs: Pair[]): Pair[] {
  return pairs.sort((a, b) => compareText(a[0], b[0]) || compareText(a[1], b[1]));
}

export function joinPairs(pairs: Pair[]): string {
  return pairs.map(([name, value]) => `${name}=${value}`).join('&');
}

export function joinNames(pairs: Pair[]): string {
  return pairs.map(([name]) => name).join(';');
}

export function queryAsGiven(query: Parameter[]): string {
  return joinPairs(query.map(({ name, encoded }) => [encodeComponent(name), encoded]));
}

export function sortedQuery(query: Parameter[]): string {
  return joinPairs(sortPairs(query.map(({ name, encoded }) => [encodeComponent(name), encoded])));
}
