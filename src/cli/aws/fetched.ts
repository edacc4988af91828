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
  const explain = (error: unknown): never => {
    const message = `The AWS profile ${profile.name} gave no credentials. ${messageOf(error)}`;
    throw new SignpoolError('CREDENTIALS_FAILED', message);
  };
  // A call of AWS replaces variables, so a retry after a timeout must not overlap it.
  let running: Promise<Credentials> | undefined;
  return () => {
    running ??= fetch().finally(() => {
      running = undefined;
    });
    return running.catch(explain);
  };
}

async function fetcher(source: Source, profile: Profile, region?: string): Promise<Fetch> {
  if ('command' in source) return () => processCredentials(source.command);
  if ('keys' in source) {
    const keys = useKeys(source);
    return async () => keys;
  }
  const callAws = await prepareCall({ ...profile, settings: profile.callSettings }, source.settings, region);
  const fetchSource = source.source && (await fetcher(source.source, profile, region));
  return async () => callAws(await fetchSource?.());
}
