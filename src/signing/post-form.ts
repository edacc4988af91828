import type { Unsigned } from '../engines/unsigned.js';
import { describe } from '../errors.js';
import { checkLimit, MAX_POLICY_BYTES } from './limits.js';
import { type Condition, covers, FILE_NAME, holds } from './policy-conditions.js';
import type { FormScheme, PolicyParts } from './provider.js';
import { type Form, invalidPolicy } from './request/form.js';
import type { SigningConfig } from './signing-config.js';
import type { SignedForm } from './types.js';

export function draftForm(config: SigningConfig, form: Form): Unsigned<SignedForm> {
  const { provider, context, dependencies } = config;
  const { publicUrl, bucket } = context.location;
  const lifetime = config.lifetime();
  const scheme = provider.form?.(context, lifetime) as FormScheme;
  refuseTakenNames(form, [scheme.signatureField, ...provider.reservedQuery]);
  const fields = { key: form.key, ...form.fields };
  const stated = form.conditions;
  refuseContradictions(stated, { ...fields, ...scheme.conditions, ...(bucket && { bucket }) });

  // A condition of the caller's own on a field lets the browser change it. The key is always bound.
  const bound = Object.entries(form.fields).filter(
    ([name]) => !stated.some((condition) => covers(condition, name.toLowerCase())),
  );
  const policy = (scheme.writePolicy ?? writePolicy)({
    expiration: new Date((context.time + lifetime) * 1000).toISOString(),
    bucket: bucket ? [{ bucket }] : [],
    key: bind(['key', form.key]),
    fields: bound.map((field) => [field[0], bind(field)]),
    stated: form.conditionsAsWritten,
    signing: Object.entries(scheme.conditions).map(([name, value]) => ({ [name]: value })),
  });
  checkLimit('The policy', Buffer.byteLength(policy), MAX_POLICY_BYTES, 'bytes');

  const bytes = Buffer.from(policy);
  return {
    stringToSign: scheme.stringToSign(bytes, dependencies.primitives),
    complete: (signature) => ({
      url: publicUrl,
      fields: {
        ...fields,
        ...scheme.fields,
        policy: bytes.toString('base64'),
        [scheme.signatureField]: signature,
      },
    }),
  };
}

function writePolicy({ expiration, bucket, key, fields, stated, signing }: PolicyParts): string {
  const conditions = [...bucket, key, ...fields.map(([, condition]) => condition), ...stated, ...signing];
  return JSON.stringify({ expiration, conditions });
}

/** The server puts the file's name in before it checks, so only what comes before it can be bound. */
function bind([name, value]: [string, string]): unknown {
  const at = value.indexOf(FILE_NAME);
  return at < 0 ? { [name]: value } : ['starts-with', `$${name}`, value.slice(0, at)];
}

function refuseTakenNames({ fields }: Form, signingFields: string[]): void {
  const taken = new Set(['key', 'bucket', 'policy', 'file', ...signingFields]);
  for (const name of Object.keys(fields)) {
    if (taken.has(name.toLowerCase()))
      throw invalidPolicy(`The field ${describe(name)} is set by signing, or given twice.`);
    taken.add(name.toLowerCase());
  }
}

function refuseContradictions(conditions: Condition[], fields: Record<string, string>): void {
  for (const [name, value] of Object.entries(fields)) {
    const field = new Map([[name.toLowerCase(), value]]);
    const isBroken = (condition: Condition): boolean =>
      covers(condition, name.toLowerCase()) && !holds(condition, field);
    if (!value.includes(FILE_NAME) && conditions.some(isBroken)) {
      throw invalidPolicy(
        `The field ${describe(name)} breaks a condition, so every upload would be refused.`,
      );
    }
  }
}
