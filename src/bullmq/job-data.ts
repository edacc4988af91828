import { isRecord } from '../checks.js';
import { describe, SignpoolError } from '../errors.js';
import { REQUEST_FIELDS } from '../signing/request/fields.js';
import type { SignOptions } from '../signing/types.js';

type Kind = 'string' | 'number' | 'array' | 'any';

const SIGN_OPTIONS = [...REQUEST_FIELDS, 'roundTo', 'strictExpiry', 'date'];
const ISO_TIME = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/;

export function invalidJob(message: string): SignpoolError {
  return new SignpoolError('INVALID_JOB', message);
}

/** Checks the outline of a job's data. The pool checks the values, as it does for any caller. */
export function readJobData<T>(data: unknown, kinds: Record<keyof T, Kind>, name = "The job's data"): T {
  if (!isRecord(data)) throw invalidJob(`${name} must be an object.`);
  const unknown = Object.keys(data).find((field) => !Object.hasOwn(kinds, field));
  if (unknown !== undefined) throw invalidJob(`${name} has no field named ${describe(unknown)}.`);
  for (const [field, kind] of Object.entries<Kind>(kinds)) {
    const actual = Array.isArray(data[field]) ? 'array' : typeof data[field];
    if (kind !== 'any' && kind !== actual) throw invalidJob(`${name} needs ${field}, of type ${kind}.`);
  }
  return data as T;
}

export function readSignOptions(given: unknown = {}): SignOptions {
  const kinds = Object.fromEntries(SIGN_OPTIONS.map((field) => [field, 'any' as const]));
  const { date, ...options } = readJobData<Record<string, unknown>>(given, kinds, 'options');
  if (date === undefined) return options;
  // Without a zone the time would depend on the machine that took the job.
  const day = typeof date === 'string' && ISO_TIME.test(date) ? date.slice(0, 10) : undefined;
  if (day === undefined || !new Date(day).toJSON()?.startsWith(day)) {
    throw new SignpoolError('INVALID_DATE', `date must be ISO text with its zone, not ${describe(date)}.`);
  }
  return { ...options, date: new Date(date as string) };
}
