import { isRecord } from '../../checks.js';
import { describe, SignpoolError } from '../../errors.js';
import { requireFeature } from '../features.js';
import { checkLimit, MAX_PARAMETERS, MAX_POLICY_BYTES } from '../limits.js';
import { type Condition, parseCondition } from '../policy-conditions.js';
import type { Provider } from '../provider.js';
import type { ResolvedTarget } from '../target.js';
import { badEntry, forEachEntry } from './entries.js';
import { HTTP_TOKEN } from './headers.js';
import { checkKey } from './object-key.js';
import type { Plan } from './options.js';

/** A checked PostForm. */
export interface Form {
  key: string;
  fields: Record<string, string>;
  conditions: Condition[];
  /** The conditions as the caller wrote them, which is how the policy holds them. */
  conditionsAsWritten: unknown[];
}

export function invalidPolicy(message: string): SignpoolError {
  return new SignpoolError('INVALID_POLICY', message);
}

export function readForm({ provider, warn }: ResolvedTarget, form: unknown, plan: Plan): Form {
  requireFeature(provider, 'forms');
  if (!isRecord(form)) throw invalidPolicy(`The form must be an object, not ${describe(form)}.`);
  const { key, fields, conditions = [] } = form;
  checkKey(provider, key, warn);
  refuseRequestFields(plan);
  if (!Array.isArray(conditions)) throw invalidPolicy('The conditions of a form must be an array.');
  checkLimit('The form', conditions.length, MAX_PARAMETERS, 'conditions');
  const conditionsAsWritten = Array.from(conditions, copyCondition);
  return {
    key,
    fields: readFormFields(fields ?? {}),
    conditions: conditionsAsWritten.flatMap((entry, index) => readCondition(provider, entry, index)),
    conditionsAsWritten,
  };
}

function refuseRequestFields({ fields: { method = 'POST', query, headers, payloadHash } }: Plan): void {
  if (query.length + headers.length === 0 && !payloadHash && method === 'POST') return;
  throw new SignpoolError(
    'INVALID_OPTION',
    ({ option }) =>
      `A form takes fields and conditions, not method, query, headers, ${option('downloadAs')} or ${option('payloadHash')}.`,
  );
}

function readFormFields(given: unknown): Record<string, string> {
  const pairs: [string, string][] = [];
  const visit = (name: string, values: string[]): void => {
    if (!HTTP_TOKEN.test(name)) throw invalidPolicy(`${describe(name)} is not a form field name.`);
    if (values.length > 1) throw badEntry('fields', name, 'has more than one value');
    pairs.push([name, values[0] as string]);
  };
  forEachEntry('fields', given, visit, MAX_POLICY_BYTES);
  return Object.fromEntries(pairs);
}

/** A valid condition holds only texts and numbers, or one list of them. */
function copyCondition(entry: unknown): unknown {
  if (Array.isArray(entry)) return Array.from(entry, (part) => (Array.isArray(part) ? [...part] : part));
  return isRecord(entry) ? { ...entry } : entry;
}

function readCondition({ policyRules }: Provider, entry: unknown, index: number): Condition[] {
  const parsed = parseCondition(entry, policyRules?.takesLists);
  if (parsed) return parsed;
  throw invalidPolicy(
    `Condition ${index} is none of { name: value }, ["eq" or "starts-with", "$name", value] ` +
      'and ["content-length-range", min, max].',
  );
}
