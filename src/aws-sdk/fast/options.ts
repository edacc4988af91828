import { describe } from '../../errors.js';
import { type Fallback, fallback } from '../route.js';
import { isPlain, snapshot } from '../snapshot.js';
import type { RequestPresigningArguments } from '../types.js';

/** A class for the same reason as `Call`. */
export class Options {
  readonly given: RequestPresigningArguments | undefined;
  /** Equal for options that differ at most in the two values below. */
  readonly shape: string | Fallback;
  readonly expiresIn: number | undefined;
  /** Unix seconds. */
  time: number | undefined;

  constructor(given: RequestPresigningArguments | undefined) {
    this.given = given;
    this.shape = given === undefined ? '' : shapeOf(given);
    this.expiresIn = formOf(given?.expiresIn) && Number(given?.expiresIn);
    this.time = timeOf(given?.signingDate);
  }
}

const HEADER_SETS = new Set([
  'hoistableHeaders',
  'unhoistableHeaders',
  'signableHeaders',
  'unsignableHeaders',
]);
/** The SDK fills these from the process and the moment. */
const CHANGING_HEADERS = ['user-agent', 'x-amzn-trace-id'];

/** For each form that a lifetime or a date can take, a sample. A number that stands for a date counts seconds. */
const SAMPLES = {
  expiresIn: { number: 604_799, digits: '604799' },
  signingDate: {
    date: new Date('2002-12-31T23:59:59.999Z'),
    number: 1_041_379_199.75,
    digits: '1041379199',
    text: '2003-01-01T01:59:59.999+02:00',
  },
};

type Form = keyof typeof SAMPLES.signingDate;

function formOf(value: unknown): Form | undefined {
  if (typeof value === 'number') return 'number';
  if (typeof value !== 'string') return value instanceof Date ? 'date' : undefined;
  if (/^[1-9]\d*$/.test(value)) return 'digits';
  return Number.isNaN(Number(value)) ? 'text' : undefined;
}

function timeOf(date: unknown): number | undefined {
  const form = formOf(date);
  if (form === undefined) return undefined;
  const moment = form === 'number' || form === 'digits' ? Number(date) * 1000 : (date as Date | string);
  return Math.floor(new Date(moment).getTime() / 1000);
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
  // The usual one is spelt with no new string.
  if (name === 'expiresIn' && typeof value === 'number') return ' expiresIn';
  if (name === 'expiresIn' || name === 'signingDate') {
    const form = formOf(value);
    return form && form in SAMPLES[name] ? ` ${name}:${form}` : undefined;
  }
  if (name === 'signingRegion' || name === 'signingService')
    return typeof value === 'string' ? ` ${name}=${JSON.stringify(value)}` : undefined;
  if (!HEADER_SETS.has(name) || !(value instanceof Set)) return undefined;
  const headers = [...value];
  const isSteady = name !== 'signableHeaders' || !CHANGING_HEADERS.some((header) => value.has(header));
  if (!isSteady || headers.some((header) => typeof header !== 'string')) return undefined;
  return ` ${name}=${JSON.stringify(headers)}`;
}

/** Options of the same shape, with samples for the two values. */
export function sampleOptions({ given }: Options): RequestPresigningArguments {
  const sample: Record<string, unknown> = { ...given };
  for (const [name, samples] of Object.entries<Partial<Record<Form, unknown>>>(SAMPLES)) {
    const form = formOf(sample[name]);
    if (form) sample[name] = samples[form];
  }
  return snapshot(sample);
}
