import { isIntegerIn, isRecord } from '../checks.js';

/** In a form's field, this stands for the name of the file. */
export const FILE_NAME = '${filename}';

/** A condition of a POST policy. Field names are lower case, without the `$`. */
export type Condition =
  | { test: 'eq' | 'starts-with'; field: string; value: string }
  | { test: 'in' | 'not-in'; field: string; values: string[] }
  | { test: 'content-length-range'; min: number; max: number };

/** Reads one entry of a policy's `conditions`, or returns undefined if it is none that servers know. */
export function parseCondition(entry: unknown, takesLists = false): Condition[] | undefined {
  if (isRecord(entry)) {
    const pairs = Object.entries(entry);
    if (pairs.length === 0 || !pairs.every(([name, value]) => isText(name) && isText(value)))
      return undefined;
    return pairs.map(([name, value]) => ({ test: 'eq', field: name.toLowerCase(), value: value as string }));
  }
  if (!Array.isArray(entry) || entry.length !== 3) return undefined;
  const [test, first, second]: unknown[] = entry;
  if (test === 'content-length-range') {
    const isRange =
      isIntegerIn(first, 0, Number.MAX_SAFE_INTEGER) && isIntegerIn(second, first, Number.MAX_SAFE_INTEGER);
    return isRange ? [{ test, min: first, max: second }] : undefined;
  }
  if (!isText(first) || !/^\$./.test(first)) return undefined;
  const field = first.slice(1).toLowerCase();
  if ((test === 'eq' || test === 'starts-with') && isText(second)) return [{ test, field, value: second }];
  const isList = takesLists && Array.isArray(second) && second.every(isText);
  return (test === 'in' || test === 'not-in') && isList ? [{ test, field, values: second }] : undefined;
}

export function isText(value: unknown): value is string {
  return typeof value === 'string' && value.isWellFormed();
}

export function covers(condition: Condition, field: string): boolean {
  return 'field' in condition && condition.field === field;
}

/** A field that the form lacks counts as empty, and a file of unknown size is in no range. */
export function holds(condition: Condition, fields: ReadonlyMap<string, string>, fileSize?: number): boolean {
  if (condition.test === 'content-length-range') return isIntegerIn(fileSize, condition.min, condition.max);
  const actual = fields.get(condition.field) ?? '';
  if ('values' in condition) return condition.values.includes(actual) === (condition.test === 'in');
  if (condition.test === 'eq') return actual === condition.value;
  // S3 reads a content type as a list, so that "image/png, text/html" does not pass as an image.
  const values =
    condition.field === 'content-type' && !condition.value.includes(',') ? actual.split(/, */) : [actual];
  return values.every((value) => value.startsWith(condition.value));
}
