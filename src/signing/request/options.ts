import { checkType, hasTag, isValidDate, type JobOptions, readJobOptions } from '../../checks.js';
import { describe, SignpoolError } from '../../errors.js';
import { requireFeature } from '../features.js';
import type { ResolvedTarget } from '../target.js';
import type { SignOptions } from '../types.js';
import { type Fields, readFields, readSeconds } from './fields.js';

export const DEFAULT_EXPIRY = 3600;
/** A later URL could end past the year 9999, which timestamps cannot hold. */
const LATEST_DATE = Date.UTC(9980, 0);

export type Carrier = 'url' | 'header';

/** Checked SignOptions. */
export interface Plan extends JobOptions {
  carrier: Carrier;
  fields: Fields;
  /** Unix seconds. */
  time?: number;
  /** 0 for none. */
  roundTo: number;
  strictExpiry: boolean;
}

export function readOptions(target: ResolvedTarget, carrier: Carrier, options: SignOptions): Plan {
  const { signal, onProgress, onError } = readJobOptions(options);
  if (carrier === 'header') requireFeature(target.provider, 'headerSignatures');
  const { date, roundTo, strictExpiry = false } = options;
  checkType('strictExpiry', strictExpiry, 'boolean');
  const window = roundTo === undefined ? 0 : readSeconds(target.provider, 'roundTo', roundTo);
  return {
    carrier,
    fields: readFields(target, options),
    time: date === undefined ? undefined : readDate(date),
    // Servers refuse a signed header after 15 minutes, so rounding its time down could only break it.
    roundTo: carrier === 'url' ? window : 0,
    strictExpiry,
    signal,
    onProgress,
    onError,
  };
}

function readDate(date: unknown): number {
  if (isValidDate(date) && date.getTime() >= 0 && date.getTime() < LATEST_DATE) {
    return Math.floor(date.getTime() / 1000);
  }
  const shown = hasTag(date, 'Date') ? String((date as Date).toJSON() ?? date) : describe(date);
  throw new SignpoolError(
    'INVALID_DATE',
    ({ option, aDate }) => `${option('date')} must be ${aDate} from 1970 on, not ${shown}.`,
  );
}
