import { checkType } from '../checks.js';
import { describe, SignpoolError, type Warn } from '../errors.js';
import { type Address, badBucket, type Location, locate, readBaseUrl } from './location.js';
import type { Provider } from './provider.js';

/** A checked target, without its credentials. */
export interface ResolvedTarget {
  provider: Provider;
  location: Location;
  region: string;
  service?: string;
  warn: Warn;
}

const SCOPE_PART = /^[A-Za-z0-9][\w.:-]{0,127}$/;

function isScopePart(value: unknown): boolean {
  return typeof value === 'string' && SCOPE_PART.test(value);
}

export function resolveTarget(provider: Provider, target: Address, warn: Warn): ResolvedTarget {
  const address = readAddress(target);
  const placed = {
    ...address,
    region: provider.scopeRegion?.(address.region) ?? address.region,
    serviceHost: provider.serviceHost(address.region),
    ...provider.place?.(address),
  };
  const location = locate(provider.name, placed, warn);
  return { provider, location, region: placed.region, service: address.service ?? placed.service, warn };
}

function readAddress(target: Address): Address {
  const { region, service, bucket, endpoint, publicUrl, pathStyle, sessionAuth } = target;
  if (!isScopePart(region))
    throw new SignpoolError('INVALID_REGION', `${describe(region)} is not a region name.`);
  if (service !== undefined && !isScopePart(service)) {
    throw new SignpoolError('INVALID_OPTION', `${describe(service)} is not a service name.`);
  }
  checkType('pathStyle', pathStyle, 'boolean');
  checkType('sessionAuth', sessionAuth, 'boolean');
  if (endpoint !== undefined) readBaseUrl('endpoint', endpoint);
  if (bucket !== undefined && typeof bucket !== 'string')
    throw badBucket(`${describe(bucket)} is not a bucket name.`);
  return { region, service, bucket, endpoint, publicUrl, pathStyle, sessionAuth };
}
