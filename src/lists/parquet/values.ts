import type { ParquetParsers, SchemaElement, SchemaTree } from 'hyparquet';
import { type convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { asBuffer } from '../../engines/buffers.js';
import { decodeLosslessly } from '../text/raw-names.js';
import { Exact } from './cells.js';

// hyparquet rounds decimals and the numbers in JSON to doubles, and times to milliseconds.

export type Decoder = Parameters<typeof convert>[1];

/** Far more than any database has. */
const MOST_DIGITS = 1000;

export const PARSERS: ParquetParsers = {
  ...DEFAULT_PARSERS,
  // Its own decoder would drop a byte-order mark from a key, and replace bad bytes.
  stringFromBytes: (bytes) => bytes && decodeLosslessly(asBuffer(bytes)),
  jsonFromBytes(bytes) {
    const text = asBuffer(bytes).toString();
    const value: unknown = JSON.parse(text);
    return typeof value === 'string' ? value : new Exact(text.trim());
  },
  timestampFromMicroseconds: (micros) => timeOf(micros * 1000n),
  timestampFromNanoseconds: timeOf,
};

function timeOf(nanos: bigint): Date | Exact {
  const rest = ((nanos % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const date = new Date(Number((nanos - rest) / 1_000_000n));
  const digits = String(rest).padStart(6, '0').replace(/000$/, '');
  return rest === 0n ? date : new Exact(JSON.stringify(date).replace('Z', `${digits}Z`));
}

/** How many digits follow the point, for a column of decimals. */
export function scaleOf({ converted_type, logical_type, scale = 0 }: SchemaElement): number | undefined {
  if (logical_type?.type === 'DECIMAL') return logical_type.scale;
  return converted_type === 'DECIMAL' ? scale : undefined;
}

/** For unpacked pages. Decimals come out as they are stored, for `withDecimals`. */
export function decoderOf(schemaPath: SchemaTree[]): Decoder {
  const { element, path } = schemaPath.at(-1) as SchemaTree;
  const isDecimal = scaleOf(element) !== undefined;
  return {
    pathInSchema: path,
    schemaPath,
    type: element.type ?? 'BYTE_ARRAY',
    element: isDecimal ? { ...element, converted_type: undefined, logical_type: undefined } : element,
    utf8: !isDecimal,
    codec: 'UNCOMPRESSED',
    parsers: PARSERS,
  };
}

/** A decimal is stored without its point, as an integer or in big-endian two's complement. */
export function withDecimals(value: unknown, scale: number): unknown {
  if (value == null) return value;
  if (Array.isArray(value)) return value.map((part) => withDecimals(part, scale));
  const hex = value instanceof Uint8Array ? asBuffer(value).toString('hex') : undefined;
  if (Math.max(scale, hex?.length ?? 0) > MOST_DIGITS) throw new Error('a decimal is too long');
  const whole =
    hex === undefined ? BigInt(value as number) : BigInt.asIntN(4 * hex.length, BigInt(`0x0${hex}`));
  const digits = String(whole < 0n ? -whole : whole).padStart(scale + 1, '0');
  const text = scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits;
  return new Exact(whole < 0n ? `-${text}` : text);
}
