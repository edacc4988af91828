import { messageOf, SignpoolError } from '../../errors.js';
import type { Credentials } from '../../index.js';
import { useKeys } from './keys.js';
import { processCredentials } from './process.js';
import type { Profile } from './profile.js';
import { prepareCall } from './provider.js';
import type { Source } from './source.js';

type Fetch = () => Promise<Credentials>;

/** For a source that must be run or called. */
export async function fetchedCredentials(source: Source, profile: Profile, region?: string): Promise<Fetch> {
  const fetch = await fetcher(source, profile, region);
  return () =>
    fetch().catch((error: unknown) => {
      throw new SignpoolError(
        'CREDENTIALS_FAILED',
        `The AWS profile ${profile.name} gave no credentials. ${messageOf(error)}`,
      );
    });
}

async function fetcher(source: Source, profile: Profile, region?: string): Promise<Fetch> {
  if ('command' in source) return () => processCredentials(source.command);
  if ('keys' in source) {
    const keys = useKeys(source);
    return async () => keys;
  }
  const callAws = await prepareCall(profile, source.settings, region);
  const fetchSource = source.source && (await fetcher(source.source, profile, region));
  return async () => callAws(await fetchSource?.());
}
