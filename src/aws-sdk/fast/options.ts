import { describe } from '../../errors.js';
import { type Fallback, fallback } from '../route.js';
import { isPlain, snapshot } from '../snapshot.js';
import type { RequestPresigningArguments } from '../types.js';

export interface Options {
  /** A copy of the caller's. */
  given: RequestPresigningArguments | undefined;
  /** Equal for options that differ at most in the two values below. */
  shape: string | Fallback;
  expiresIn: number | undefined;
  /** Unix seconds. */
  time: number | undefined;
}

const HEADER_SETS = new Set([
  'hoistableHeaders',
  'unhoistableHeaders',
  'signableHeaders',
  'unsignableHeaders',
]);
/** The SDK fills these from the process and the moment. */
const CHANGING_HEADERS = ['user-agent', 'x-amzn-trace-id'];
const SAMPLE_EXPIRY = 604_799;
const SAMPLE_TIME = Date.UTC(2002, 11, 31, 23, 59, 59, 999);

export function readOptions(callers: RequestPresigningArguments | undefined): Options {
  const given = snapshot(callers);
  const shape = given === undefined ? '' : shapeOf(given);
  const date = given?.signingDate;
  const time = date instanceof Date ? Math.floor(date.getTime() / 1000) : undefined;
  return { given, shape, expiresIn: given?.expiresIn, time };
}

function shapeOf(options: unknown): string | Fallback {
  if (!isPlain(options)) return fallback('option', 'The options are not a plain object.');
  let shape = '';
  for (const name in options) {
    const part = partOf(name, options[name]);
    if (part === undefined)
      return fallback('option', `The option ${describe(name)}, or its value, is not on the fast path.`);
    shape += part;
  }
  return shape;
}

function partOf(name: string, value: unknown): string | undefined {
  // Not the same as leaving it out: `expiresIn: undefined` hides the presigner's default behind the signer's.
  if (value === undefined) return ` no ${JSON.stringify(name)}`;
  if (name === 'expiresIn') return typeof value === 'number' ? ' expiresIn' : undefined;
  if (name === 'signingDate') return value instanceof Date ? ' signingDate' : undefined;
  if (name === 'signingRegion' || name === 'signingService')
    return typeof value === 'string' ? ` ${name}=${JSON.stringify(value)}` : undefined;
  if (!HEADER_SETS.has(name) || !(value instanceof Set)) return undefined;
  const headers = [...value];
  const isSteady = name !== 'signableHeaders' || !CHANGING_HEADERS.some((header) => value.has(header));
  if (!isSteady || headers.some((header) => typeof header !== 'string')) return undefined;
  return ` ${name}=${JSON.stringify(headers)}`;
}

/** Options of the same shape, with samples for the two values. */
export function sampleOptions({ given, expiresIn, time }: Options): RequestPresigningArguments {
  return {
    ...snapshot(given),
    ...(expiresIn !== undefined && { expiresIn: SAMPLE_EXPIRY }),
    ...(time !== undefined && { signingDate: new Date(SAMPLE_TIME) }),
  };
}
