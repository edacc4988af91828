import type { Target } from '../../index.js';
import { useKeys } from './keys.js';
import type { Profile } from './profile.js';

/** Undefined if the profile names no credentials. `region` is where a role is assumed. */
export async function profileCredentials(
  profile: Profile,
  region?: string,
): Promise<Target['credentials'] | undefined> {
  const { source } = profile;
  if (!source || 'keys' in source) return source && useKeys(source);
  const { fetchedCredentials } = await import('./fetched.js');
  return fetchedCredentials(source, profile, region);
}
