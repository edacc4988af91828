import { describe } from '../errors.js';
import type { Received, Resource } from '../providers/claims/received.js';
import { refuse } from '../providers/claims/verdict.js';
import { type Condition, covers, FILE_NAME, holds } from '../signing/policy-conditions.js';
import type { Provider } from '../signing/provider.js';

interface Form {
  conditions: Condition[];
  /** Under the names that the policy uses, without the signature. */
  fields: Map<string, string>;
  /** What the address that it was posted to may name. */
  resources: Resource[];
}

/** A form's signature covers its policy alone, so all else must be bound by the policy, or be absent. */
export function checkForm(provider: Provider, request: Received, form: Form): void {
  checkMessage(provider, request);
  const { conditions, fields } = form;
  if (!fields.get('key')) refuse('malformed', 'The form has no key.');
  const { needsBucket, freeFields } = provider.policyRules ?? {};
  for (const name of [...fields.keys(), ...(needsBucket ? ['bucket'] : [])]) {
    const isFree = freeFields?.test(name) && !provider.reservedQuery.has(name);
    const isExempt = isFree || name === 'policy' || name === 'file' || name.startsWith('x-ignore-');
    if (!isExempt && !conditions.some((condition) => covers(condition, name))) {
      refuse('policy-violation', `No condition covers the field ${describe(name)}.`);
    }
  }
  checkBucket(form);
  for (const condition of conditions) {
    if (!covers(condition, 'bucket')) checkCondition(condition, fields, request);
  }
}

function checkMessage({ headerPrefix }: Provider, { method, query: [parameter], headers }: Received): void {
  if (method !== 'POST') refuse('malformed', 'A form must be sent with POST.');
  if (parameter)
    refuse('unsigned-parameter', `A form does not cover the parameter ${describe(parameter[0])}.`);
  const header = [...headers.keys()].find((name) => name.startsWith(headerPrefix));
  if (header) refuse('unsigned-header', `A form does not cover the header ${describe(header)}.`);
}

function checkBucket({ conditions, fields, resources }: Form): void {
  const isAllowed = ({ bucket, key }: Resource): boolean =>
    key === '' &&
    bucket === (fields.get('bucket') ?? bucket) &&
    conditions.every(
      (condition) => !covers(condition, 'bucket') || holds(condition, new Map([['bucket', bucket]])),
    );
  if (!resources.some(isAllowed)) {
    refuse(
      'policy-violation',
      "The form was not posted to the root of its policy's bucket. If the server's address has an unusual form, give endpoint.",
    );
  }
}

function checkCondition(condition: Condition, fields: Map<string, string>, request: Received): void {
  const { fileName, body, fileSize = body?.length } = request;
  const violation = (subject: string): never =>
    refuse('policy-violation', `${subject} does not meet its ${condition.test} condition.`);
  if (!('field' in condition)) {
    if (!holds(condition, fields, fileSize)) violation('fileSize');
    return;
  }
  // The server puts the file's name in before it checks. Without the name, only what comes before it is known.
  const parts = (fields.get(condition.field) ?? '').split(FILE_NAME);
  const isKnown = fileName !== undefined || parts.length === 1;
  const value = isKnown ? parts.join(fileName) : (parts[0] as string);
  if (
    (!isKnown && condition.test !== 'starts-with') ||
    !holds(condition, new Map([[condition.field, value]]))
  )
    violation(`${isKnown ? 'The' : 'Without fileName, the'} field ${describe(condition.field)}`);
}
