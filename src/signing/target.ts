import { checkType } from '../checks.js';
import { describe, SignpoolError, type Warn } from '../errors.js';
import type { SigningCredentials } from './credentials.js';
import { type Address, badBucket, type Location, locate, type Placement, readBaseUrl } from './location.js';
import type { Provider } from './provider.js';

/** A checked target, without its credentials. */
export interface ResolvedTarget {
  provider: Provider;
  /** As far as it is known without the credentials. */
  location: Location;
  locationFor(credentials: SigningCredentials): Location;
  region: string;
  service?: string;
  warn: Warn;
}

const SCOPE_PART = /^[A-Za-z0-9][\w.:-]{0,127}$/;

function isScopePart(value: unknown): value is string {
  return typeof value === 'string' && SCOPE_PART.test(value);
}

export function resolveTarget(provider: Provider, target: Partial<Address>, warn: Warn): ResolvedTarget {
  const address = readAddress(provider, target);
  const place = (credentials?: SigningCredentials): Address & Placement => ({
    ...address,
    region: provider.scopeRegion?.(address.region) ?? address.region,
    serviceHost: provider.serviceHost(address.region),
    ...provider.place?.(address, credentials),
  });
  const placed = place();
  const location = locate(provider.name, placed, warn);
  const located = new WeakMap<SigningCredentials, Location>();
  function locationFor(credentials: SigningCredentials): Location {
    if (!provider.placesByCredentials) return location;
    const found = located.get(credentials) ?? locate(provider.name, place(credentials), warn);
    located.set(credentials, found);
    return found;
  }
  const service = address.service ?? placed.service;
  return { provider, location, locationFor, region: placed.region, service, warn };
}

function readAddress({ defaultRegion }: Provider, target: Partial<Address>): Address {
  const { region = defaultRegion, service, bucket, endpoint, publicUrl, pathStyle, sessionAuth } = target;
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
