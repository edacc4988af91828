import { asBuffer } from '../../engines/buffers.js';
import type { Cell } from '../row.js';
import { encodeLosslessly } from '../text/raw-names.js';

/** A value as JSON text, where JavaScript's own types would lose digits. */
export class Exact {
  readonly json: string;

  constructor(json: string) {
    this.json = json;
  }

  toString(): string {
    return this.json;
  }
}

/** About how many characters a value takes. A list may name one long string of its dictionary again and again. */
export function lengthOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length + 1;
  if (typeof value !== 'object' || value === null) return 1;
  let length = 1;
  if (Array.isArray(value)) for (const part of value) length += lengthOf(part);
  else for (const [name, part] of Object.entries(value)) length += name.length + lengthOf(part);
  return length;
}

export function cellOf(value: unknown): Cell {
  if (typeof value === 'string')
    return value.isWellFormed() ? value : encodeLosslessly(value).toString('base64');
  if (value instanceof Uint8Array) return asBuffer(value).toString('base64');
  return { json: typeof value === 'bigint' ? String(value) : jsonOf(value) };
}

function jsonOf(value: unknown): string {
  if (value instanceof Exact) return value.json;
  if (value instanceof Uint8Array) return `"${cellOf(value)}"`;
  if (typeof value === 'bigint') return `"${value}"`;
  if (Array.isArray(value)) return `[${Array.from(value, jsonOf).join()}]`;
  if (typeof value !== 'object' || value === null || value instanceof Date)
    return JSON.stringify(value ?? null);
  const members = Object.entries(value).filter(([, part]) => part !== undefined);
  return `{${members.map(([name, part]) => `${JSON.stringify(name)}:${jsonOf(part)}`).join()}}`;
}
