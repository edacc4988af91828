import { fromFailure } from '../../files/errors.js';
import type { FileVersion } from '../../files/version.js';
import { giveWay } from '../../flow/budget.js';
import { inOrder, type Started, started } from '../../flow/in-order.js';
import { combineParts } from '../../hashing/combine-parts.js';
import { bytesTakenAway } from '../../hashing/data.js';
import { digestOf } from '../../hashing/digester.js';
import type { PartPlan } from '../../hashing/part-plan.js';
import type { HashResult, Part, PartsResult } from '../../hashing/types.js';
import type { Outcome } from '../../tasks/hash.js';
import type { Range } from '../../tasks/range-reader.js';
import type { HashJob } from './job.js';

type Source = FileVersion | Uint8Array;
type Span = PartPlan['spans'][number];

export function rangesOf(source: Source, spans: readonly Span[]): Range[] {
  return spans.map(({ offset, size }) =>
    'path' in source
      ? { file: source, offset, size }
      : { bytes: source.subarray(offset, offset + size), size },
  );
}

function sizeOf(source: Source): number {
  return 'path' in source ? source.size : source.length;
}

function partOf(span: Span, outcome: Outcome): Part {
  if ('failure' in outcome) throw fromFailure(outcome);
  return { ...span, digests: outcome };
}

/** Hashes the spans on all threads, and yields them in order. */
export async function* streamParts(job: HashJob, source: Source, spans: Span[]): AsyncGenerator<Part> {
  job.progress.total ??= spans.reduce((sum, { size }) => sum + size, 0);
  async function* work(): AsyncGenerator<Started<Outcome[]>> {
    for (const task of await job.share(rangesOf(source, spans))) yield started(task.run());
  }
  let index = 0;
  for await (const outcomes of inOrder(work(), job.runtime.window)) {
    for (const outcome of outcomes) yield partOf(spans[index++] as Span, outcome);
  }
}

export async function collectParts(job: HashJob, source: Source, spans: Span[]): Promise<Part[]> {
  const size = sizeOf(source);
  const parts: Part[] = [];
  await giveWay();
  try {
    for await (const part of streamParts(job, source, spans)) parts.push(part);
  } catch (error) {
    if (sizeOf(source) === size) throw error;
  }
  if (sizeOf(source) === size) return parts;
  throw bytesTakenAway();
}

export async function hashInOnePiece(job: HashJob, source: Source): Promise<HashResult> {
  const size = sizeOf(source);
  const [whole] = await collectParts(job, source, [{ number: 1, offset: 0, size }]);
  return { size, digests: (whole as Part).digests };
}

export async function hashAllParts(job: HashJob, source: Source, plan: PartPlan): Promise<PartsResult> {
  return combineParts(await collectParts(job, source, plan.spans), plan.partSize, digestOf);
}

/** Takes the outcomes of a plan's spans, which were started together with other work. */
export async function finishParts(plan: PartPlan, outcomes: Promise<Outcome>[]): Promise<PartsResult> {
  const parts = (await Promise.all(outcomes)).map((outcome, at) => partOf(plan.spans[at] as Span, outcome));
  return combineParts(parts, plan.partSize, digestOf);
}
