import { describe, SignpoolError } from '../errors.js';
import { countParts, defaultPartSize, MAX_PART_SIZE, MAX_PARTS, MIB } from './part-plan.js';

/** Likeliest first: the AWS CLI, the AWS SDKs, the COS SDK, s3cmd, and then round numbers. */
const COMMON_PART_SIZES = [8, 5, 1, 15, 16, 64, 10, 32, 50, 100, 128, 256, 512, 1024].map((mib) => mib * MIB);

const ETAG = /^(?:W\/)?("|&quot;|)([0-9a-f]{32}(?:-([1-9]\d*))?)\1$/i;

export interface Etag {
  /** Lower case, without quotes. */
  text: string;
  /** Left out for an object that was uploaded whole. */
  parts?: number;
}

export function parseEtag(etag: unknown): Etag {
  const [, , text, count] = ETAG.exec(typeof etag === 'string' ? etag.trim() : '') ?? [];
  const parts = count === undefined ? undefined : Number(count);
  if (text === undefined || (parts ?? 0) > MAX_PARTS) {
    throw new SignpoolError(
      'INVALID_ETAG',
      `${describe(etag)} is not an ETag: 32 hex digits, then -N if in parts.`,
    );
  }
  return { text: text.toLowerCase(), parts };
}

/** An ETag does not hold its part size, so these are guesses that give the right number of parts. */
export function candidatePartSizes(size: number, parts: number): number[] {
  const smallestInWholeMib = Math.max(1, Math.ceil(size / parts / MIB)) * MIB;
  const guesses = new Set([defaultPartSize(size), ...COMMON_PART_SIZES, smallestInWholeMib]);
  const fitting = [...guesses].filter(
    (partSize) => partSize <= MAX_PART_SIZE && countParts(size, partSize) === parts,
  );
  // Every size that gives one part gives the same ETag.
  return parts === 1 ? fitting.slice(0, 1) : fitting;
}
