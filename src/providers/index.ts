import { checkOptionsObject } from '../checks.js';
import { describe, SignpoolError, type Warn } from '../errors.js';
import type { Provider } from '../signing/provider.js';
import { type ResolvedTarget, resolveTarget } from '../signing/target.js';
import type { Target } from '../signing/types.js';
import { cos } from './cos/signing.js';
import { oss } from './oss/signing.js';
import { DIALECTS } from './v4/dialect.js';
import { v4Provider } from './v4/signing.js';

export const PROVIDERS: readonly Provider[] = [...DIALECTS.map(v4Provider), cos, oss];

export function readProvider(given: unknown): Provider {
  const provider = PROVIDERS.find(({ name }) => name === given);
  if (provider) return provider;
  const names = PROVIDERS.map(({ name }) => name).join(', ');
  throw new SignpoolError('INVALID_PROVIDER', `The provider is one of ${names}, not ${describe(given)}.`);
}

export function readTarget(target: Target, warn: Warn = () => {}): ResolvedTarget {
  checkOptionsObject(target, 'The target');
  return resolveTarget(readProvider(target.provider), target, warn);
}
