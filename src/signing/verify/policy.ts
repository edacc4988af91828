import { isRecord } from '../../checks.js';
import { describe } from '../../errors.js';
import { type Condition, covers, holds, parseCondition } from '../policy-conditions.js';
import type { Received } from './received.js';
import { refuse } from './verdict.js';

export interface Policy {
  bytes: Buffer;
  /** Unix seconds. */
  expiration: number;
  conditions: Condition[];
}

export function readPolicy(base64: string): Policy {
  const bytes = Buffer.from(base64, 'base64');
  // Node's decoder skips what it does not know, which would let a changed field pass as the same policy.
  if (bytes.toString('base64') !== base64) refuse('malformed', 'The policy is not base64.');
  let policy: unknown;
  try {
    policy = JSON.parse(bytes.toString());
  } catch {
    refuse('malformed', 'The policy is not JSON.');
  }
  if (!isRecord(policy) || typeof policy.expiration !== 'string' || !Array.isArray(policy.conditions)) {
    refuse('malformed', 'The policy needs an expiration and conditions.');
  }
  const expiration = Date.parse(policy.expiration) / 1000;
  if (Number.isNaN(expiration)) refuse('malformed', "The policy's expiration is not a date.");
  const conditions = policy.conditions.flatMap(
    (entry: unknown) => parseCondition(entry) ?? refuse('malformed', 'The policy has an unknown condition.'),
  );
  return { bytes, expiration, conditions };
}

/** `fields` are the form's, under the names that the policy uses, without the signature. */
export function checkPolicy({ conditions }: Policy, request: Received, fields: Map<string, string>): void {
  if (request.method !== 'POST') refuse('malformed', 'A form must be sent with POST.');
  for (const name of fields.keys()) {
    const isExempt = name === 'policy' || name === 'file' || name.startsWith('x-ignore-');
    if (!isExempt && !conditions.some((condition) => covers(condition, name))) {
      refuse('policy-violation', `No condition covers the field ${describe(name)}.`);
    }
  }
  const buckets = bucketsAt(request);
  const named = fields.get('bucket');
  const candidates = named === undefined ? buckets : buckets.filter((bucket) => bucket === named);
  for (const condition of conditions) {
    const isMet = covers(condition, 'bucket')
      ? candidates.some((bucket) => holds(condition, new Map([['bucket', bucket]])))
      : holds(condition, fields, request.fileSize);
    if (!isMet) {
      const subject = 'field' in condition ? `The field ${describe(condition.field)}` : 'fileSize';
      refuse('policy-violation', `${subject} does not meet its ${condition.test} condition.`);
    }
  }
}

/** The path names the bucket, or else the host starts with it; only a server knows where that name ends. */
function bucketsAt({ path, headers }: Received): string[] {
  const segment = path.split('/').findLast(Boolean);
  if (segment !== undefined) return [segment];
  const labels = (headers.get('host') ?? '').replace(/:\d+$/, '').split('.', 128);
  return labels.map((_, index) => labels.slice(0, index + 1).join('.'));
}
