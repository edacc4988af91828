import { isIntegerIn } from '../checks.js';
import { describe, SignpoolError } from '../errors.js';
import type { Part } from './types.js';

export const MIB = 2 ** 20;
export const MAX_PARTS = 10_000;
export const MAX_PART_SIZE = 5 * 2 ** 30;
const DEFAULT_PART_SIZE = 8 * MIB;

export interface PartPlan {
  size: number;
  partSize: number;
  spans: Omit<Part, 'digests'>[];
}

/** An empty object is uploaded as one empty part. */
export function countParts(size: number, partSize: number): number {
  return Math.max(1, Math.ceil(size / partSize));
}

/** Doubles as the AWS CLI does, so that the ETags of its uploads match. */
export function defaultPartSize(size: number): number {
  let partSize = DEFAULT_PART_SIZE;
  while (countParts(size, partSize) > MAX_PARTS) partSize *= 2;
  return Math.min(partSize, MAX_PART_SIZE);
}

/** `path` only names the file in an error. */
export function planParts(size: number, partSize: unknown = defaultPartSize(size), path?: string): PartPlan {
  if (!isIntegerIn(partSize, 1, MAX_PART_SIZE)) {
    throw badPartSize(`The part size must be whole bytes from 1 to 5 GiB, not ${describe(partSize)}.`, path);
  }
  const count = countParts(size, partSize);
  if (count > MAX_PARTS) {
    const least = Math.ceil(size / MAX_PARTS);
    throw badPartSize(
      `A part size of ${partSize} gives over ${MAX_PARTS} parts. Use ${least} bytes or more.`,
      path,
    );
  }
  const spans = Array.from({ length: count }, (_, index) => {
    const offset = index * partSize;
    return { number: index + 1, offset, size: Math.min(partSize, size - offset) };
  });
  return { size, partSize, spans };
}

export function badPartSize(message: string, path?: string): SignpoolError {
  return new SignpoolError('INVALID_PART_SIZE', path === undefined ? message : `${path}: ${message}`, {
    path,
  });
}

export function readPartNumber(name: string, number: unknown, lowest: number, { spans }: PartPlan): number {
  if (isIntegerIn(number, lowest, spans.length)) return number;
  throw new SignpoolError(
    'INVALID_OPTION',
    `${name} must be from ${lowest} to ${spans.length}, not ${describe(number)}.`,
  );
}
