import { isIntegerIn } from '../checks.js';
import { describe, SignpoolError } from '../errors.js';
import { type Message, spell } from '../wording.js';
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

/** How to cut an object into parts. Give one of the two, or neither for the default size. */
export interface PartLayout {
  /** The size of every part but the last. */
  partSize?: number;
  /** The size of each part, in order. They may differ, and the last may be empty. */
  partSizes?: readonly number[];
}

/** An empty object is uploaded as one empty part. */
function countParts(size: number, partSize: number): number {
  return Math.max(1, Math.ceil(size / partSize));
}

/** Doubles as the AWS CLI does, so that the ETags of its uploads match. */
export function defaultPartSize(size: number): number {
  let partSize = DEFAULT_PART_SIZE;
  while (countParts(size, partSize) > MAX_PARTS) partSize *= 2;
  return Math.min(partSize, MAX_PART_SIZE);
}

/** Checks all that can be checked without the object, and returns a copy. `path` only names the file in an error. */
export function readPartLayout({ partSize, partSizes }: PartLayout, path?: string): PartLayout {
  if (partSize !== undefined) checkPartSize(partSize, 1, path);
  if (partSizes === undefined) return { partSize };
  if (partSize !== undefined) throw badPartSize('Give partSize or partSizes, not both.', path);
  if (!Array.isArray(partSizes) || !isIntegerIn(partSizes.length, 1, MAX_PARTS))
    throw badPartSize(
      ({ option }) => `${option('partSizes')} must be an array of 1 to ${MAX_PARTS} sizes.`,
      path,
    );
  const sizes = [...partSizes];
  for (const [index, size] of sizes.entries()) checkPartSize(size, index === sizes.length - 1 ? 0 : 1, path);
  return { partSizes: sizes };
}

function checkPartSize(size: unknown, least: number, path?: string): asserts size is number {
  if (isIntegerIn(size, least, MAX_PART_SIZE)) return;
  throw badPartSize(`The part size must be whole bytes from ${least} to 5 GiB, not ${describe(size)}.`, path);
}

export function planLayout(size: number, { partSize, partSizes }: PartLayout, path?: string): PartPlan {
  if (!partSizes) return planParts(size, partSize, path);
  const plan = planOfSizes(partSizes);
  if (plan.size === size) return plan;
  throw badPartSize(`The part sizes add up to ${plan.size} bytes, but there are ${size}.`, path);
}

/** The plan's `partSize` is that of its largest part. */
export function planOfSizes(partSizes: readonly number[]): PartPlan {
  let end = 0;
  const spans = partSizes.map((size, index) => {
    end += size;
    return { number: index + 1, offset: end - size, size };
  });
  return { size: end, partSize: Math.max(...partSizes), spans };
}

export function planParts(size: number, partSize: unknown = defaultPartSize(size), path?: string): PartPlan {
  checkPartSize(partSize, 1, path);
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

/** CRCs are the one kind of checksum that threads can share. These parts give each thread some, in few tasks. */
export function planForCrcs(size: number, threads: number): PartPlan {
  const share = Math.min(Math.ceil(size / Math.max(1, threads)), 8 * DEFAULT_PART_SIZE);
  return planParts(size, Math.max(share, defaultPartSize(size)));
}

export function badPartSize(message: Message, path?: string): SignpoolError {
  const place = path === undefined ? '' : `${path}: `;
  return new SignpoolError('INVALID_PART_SIZE', (words) => place + spell(message, words), { path });
}

export function readPartNumber(name: string, number: unknown, lowest: number, { spans }: PartPlan): number {
  if (isIntegerIn(number, lowest, spans.length)) return number;
  throw new SignpoolError(
    'INVALID_OPTION',
    ({ option }) => `${option(name)} must be from ${lowest} to ${spans.length}, not ${describe(number)}.`,
  );
}
