import { SignpoolError } from '../../errors.js';
import type { AnyBucketTarget, AnyTarget } from '../../index.js';
import { readTarget } from '../../providers/index.js';

/** A bucket that anyone may read. Requests to it are not signed. */
export interface PublicBucket {
  readonly target: AnyBucketTarget;
  readonly isPublic: true;
}

export type PublicTarget = Pick<AnyTarget, 'provider' | 'bucket' | 'endpoint' | 'pathStyle'> & {
  region?: string;
};

export function publicBucket(target: PublicTarget): PublicBucket {
  const { provider, region, location } = readTarget(target);
  if (
    target.endpoint === undefined &&
    provider.serviceHost(region) === undefined &&
    provider.placesByCredentials
  ) {
    throw new SignpoolError(
      'INVALID_ENDPOINT',
      ({ option }) =>
        `With no credentials to name the account, ${provider.name} needs ${option('endpoint', 'an endpoint')}.`,
    );
  }
  const { bucket, origin, root } = location;
  return { target: { provider: provider.name, region, bucket, url: origin + root }, isPublic: true };
}
