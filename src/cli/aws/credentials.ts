import { messageOf, SignpoolError } from '../../errors.js';
import type { Credentials, Target } from '../../index.js';
import { warn } from '../terminal.js';
import type { Keys } from './keys.js';
import { processCredentials } from './process.js';
import type { Profile } from './profile.js';
import { prepareCall } from './provider.js';
import type { Source } from './source.js';

/** Undefined if the profile names no credentials. `region` is where a role is assumed. */
export async function profileCredentials(
  profile: Profile,
  region?: string,
): Promise<Target['credentials'] | undefined> {
  const { name, source } = profile;
  if (!source || 'keys' in source) return source && use(source);
  const fetch = await fetcher(source, profile, region);
  return () =>
    fetch().catch((error: unknown) => {
      throw new SignpoolError(
        'CREDENTIALS_FAILED',
        `The AWS profile ${name} gave no credentials. ${messageOf(error)}`,
      );
    });
}

function use({ keys, warnings }: Keys): Credentials {
  for (const warning of warnings) warn(warning);
  return keys;
}

async function fetcher(
  source: Source,
  profile: Profile,
  region?: string,
): Promise<() => Promise<Credentials>> {
  if ('command' in source) return () => processCredentials(source.command);
  if ('keys' in source) {
    const keys = use(source);
    return async () => keys;
  }
  const callAws = await prepareCall(profile, source.settings, region);
  const fetchSource = source.source && (await fetcher(source.source, profile, region));
  return async () => callAws(await fetchSource?.());
}
