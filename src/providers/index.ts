import { checkOptionsObject } from '../checks.js';
import { describe, SignpoolError, type Warn } from '../errors.js';
import type { Address } from '../signing/location.js';
import { type ResolvedTarget, resolveTarget } from '../signing/target.js';
import type { AnyTarget, ProviderName } from '../signing/types.js';
import { azure } from './azure/index.js';
import { cos } from './cos/index.js';
import { gcs } from './gcs/index.js';
import { type HostParts, takeHostApart } from './hosts.js';
import { ks3 } from './ks3/index.js';
import { oss } from './oss/index.js';
import { s3 } from './s3/index.js';
import type { Vendor } from './vendor.js';
import { wos } from './wos/index.js';

export interface VendorHost extends HostParts {
  provider: ProviderName;
}

export const PROVIDERS: readonly Vendor[] = [s3, ks3, wos, cos, oss, gcs, azure];

export function readProvider(given: unknown): Vendor {
  const provider = PROVIDERS.find(({ name }) => name === given);
  if (provider) return provider;
  const names = PROVIDERS.map(({ name }) => name).join(', ');
  throw new SignpoolError('INVALID_PROVIDER', `The provider is one of ${names}, not ${describe(given)}.`);
}

/** The one way to tell whose host a name is, and which bucket and region it holds. */
export function readHost(hostname: string): VendorHost | undefined {
  for (const { name, hosts } of PROVIDERS) {
    const parts = takeHostApart(hostname, hosts);
    if (parts) return { ...parts, provider: name };
  }
  return undefined;
}

export function readTarget(
  target: Pick<AnyTarget, 'provider'> & Partial<Address>,
  warn: Warn = () => {},
): ResolvedTarget {
  checkOptionsObject(target, 'The target');
  return resolveTarget(readProvider(target.provider), target, warn);
}
