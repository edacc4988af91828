import { isRecord } from '../../checks.js';
import { type Condition, parseCondition } from '../../signing/policy-conditions.js';
import { refuse } from './verdict.js';

export interface Policy {
  bytes: Buffer;
  /** Unix seconds. */
  expiration: number;
  conditions: Condition[];
}

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z$/;

export function readPolicy(base64: string, takesLists?: boolean): Policy {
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
  const expiration = ISO_TIME.test(policy.expiration) ? Date.parse(policy.expiration) / 1000 : Number.NaN;
  if (Number.isNaN(expiration))
    refuse('malformed', "The policy's expiration is not an ISO 8601 time in UTC.");
  const conditions = policy.conditions.flatMap(
    (entry: unknown) =>
      parseCondition(inUsualSpelling(entry), takesLists) ??
      refuse('malformed', 'The policy has an unknown condition.'),
  );
  return { bytes, expiration, conditions };
}

/** Servers take an operator in any case, a number for text, and digits for a size. */
function inUsualSpelling(entry: unknown): unknown {
  const asText = (value: unknown): unknown => (Number.isSafeInteger(value) ? String(value) : value);
  const asSize = (value: unknown): unknown =>
    typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  if (isRecord(entry))
    return Object.fromEntries(Object.entries(entry).map(([name, value]) => [name, asText(value)]));
  if (!Array.isArray(entry) || typeof entry[0] !== 'string') return entry;
  const test = entry[0].toLowerCase();
  return [test, ...entry.slice(1).map(test === 'content-length-range' ? asSize : asText)];
}
