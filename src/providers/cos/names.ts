import { describe, SignpoolError } from '../../errors.js';
import { type Address, badBucket, type Placement } from '../../signing/location.js';
import { endingIn, type HostForm } from '../hosts.js';

export const COS_HOSTS: readonly HostForm[] = [
  {
    pattern: endingIn(
      /cos(?:-internal|-website)?\.(?:accelerate|(?<region>[a-z\d-]+))\.(?:myqcloud\.com|tencentcos\.cn)/,
    ),
  },
];

const BUCKET_NAME = /^[a-z0-9][a-z0-9-]*-\d+$/;

export function placeOnCos({ bucket, endpoint }: Address): Placement {
  if (endpoint === undefined && bucket !== undefined && !BUCKET_NAME.test(bucket))
    throw badBucket(`A COS bucket ends in its APPID, like photos-1250000000; ${describe(bucket)} does not.`);
  return {};
}

export function refuseRootKey(key: string): void {
  if (!foldsToRoot(key)) return;
  throw new SignpoolError(
    'INVALID_KEY',
    `COS folds the key ${describe(key)} to the root, and would list the bucket.`,
  );
}

function foldsToRoot(key: string): boolean {
  const last = key[key.length - 1];
  if (last !== '/' && last !== '.') return false;
  let depth = 0;
  for (const segment of key.split('/')) {
    if (segment === '..') depth = Math.max(0, depth - 1);
    else if (segment !== '' && segment !== '.') depth++;
  }
  return depth === 0;
}
