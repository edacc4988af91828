import { DIGEST } from '../../engines/template.js';
import { SignpoolError } from '../../errors.js';
import { signing } from '../../providers/s3/signing.js';
import type { Provider } from '../../signing/provider.js';
import { readFields } from '../../signing/request/fields.js';
import { type Plan, readOptions } from '../../signing/request/options.js';
import { type ResolvedTarget, resolveTarget } from '../../signing/target.js';
import { type Fallback, fallback } from '../route.js';

export type Part = 'query' | 'headers';

/** A parameter or header that takes one of a call's values. */
export interface Slot {
  name: string;
  /** The position among the values. */
  index: number;
}

/** What the SDK's URL for a sample shows. */
export interface Layout {
  address: { endpoint: string; region: string; service: string | undefined };
  method: string;
  expiresIn: number;
  constants: Record<Part, Record<string, string>>;
  slots: Record<Part, Slot[]>;
}

/** How to sign one shape of call as the SDK does, with any credentials. */
export interface Recipe {
  target: ResolvedTarget;
  /** With the lifetime of a call that gives none. */
  plan: Plan;
  slots: Layout['slots'];
}

const SIGNATURE = `&X-Amz-Signature=${DIGEST}`;

/** S3's signing, with the SDK's habits. */
const AS_THE_SDK: Provider = {
  ...signing,
  // The SDK has chosen the host and the scope.
  place: undefined,
  scopeRegion: undefined,
  serviceHost: () => undefined,
  signedHeaderValue: (value) => value.replace(/[ \t\r\n]+/g, ' ').replace(/^ | $/g, ''),
  url(draft, context) {
    const texts = signing.url(draft, context);
    // The signature is sorted among the other parameters.
    const output = texts.output.replace(SIGNATURE, '').replace('&X-Amz-SignedHeaders=', `${SIGNATURE}$&`);
    return { ...texts, output };
  },
};

/** The SDK warns of nothing. */
export function ignore(): void {}

/** Throws for what the signer does not take. */
export function makeRecipe({ address, method, expiresIn, constants, slots }: Layout): Recipe {
  const target = resolveTarget(AS_THE_SDK, address, ignore);
  const named = (part: Part): [string, string][] => slots[part].map(({ name }) => [name, 'value']);
  // The names are checked here, once. The values are of kinds that need no check.
  readFields(target, { query: named('query'), headers: named('headers') });
  return { target, plan: readOptions(target, 'url', { method, expiresIn, ...constants }), slots };
}

export function refusal(error: unknown): Fallback {
  const code = error instanceof SignpoolError ? error.code : 'an error';
  return fallback('refused', `The pool refuses this with ${code}.`);
}
