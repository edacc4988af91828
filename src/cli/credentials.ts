import { SignpoolError } from '../errors.js';
import type { Credentials, Target } from '../index.js';
import { PROVIDERS } from '../providers/index.js';
import type { Variables } from '../providers/vendor.js';
import { profileCredentials } from './aws/credentials.js';
import { activeProfile, type Profile } from './aws/profile.js';
import { credentialsInKeyFile } from './key-file.js';
import { credentialsIn, keyVariables } from './variables.js';

/** From the first set of variables that is there. `--profile` wins over them all. */
export function credentialsInVariables(vendor: Variables, profileFlag?: string): unknown {
  if (profileFlag !== undefined) return undefined;
  for (const variables of keyVariables(vendor)) {
    const keys = credentialsIn(variables);
    if (keys) return vendor.fromKeys?.(keys) ?? keys;
  }
  return vendor.own?.read(process.env) ?? credentialsInKeyFile(vendor);
}

/** The last resort. `vendors` are those whose variables would have served. */
export async function credentialsInProfile(
  profile: Profile | undefined,
  vendors: Variables[],
  region?: string,
): Promise<Target['credentials']> {
  const credentials = profile && (await profileCredentials(profile, region));
  if (credentials) return credentials;
  const sets = [
    ...vendors.flatMap(({ own, keyFile }) => own?.advice ?? keyFile?.variable ?? []),
    ...keyVariables(...vendors).map(({ id, secret }) => `${id} and ${secret}`),
  ];
  const message = profile?.isChosen
    ? `The AWS profile ${profile.name} has no credentials.`
    : `No credentials. Set ${sets.join(', or ')}${profile ? ', or run aws configure' : ''}.`;
  throw new SignpoolError('MISSING_CREDENTIALS', message);
}

/** For `verify`, which learns the provider only from the request. */
export async function allCredentials(profileFlag?: string, url = ''): Promise<Credentials[]> {
  const names = new Set(new URLSearchParams(url.split(/\?(.*)/s)[1]).keys());
  const signer = PROVIDERS.find(({ signatures }) => signatures.isInQuery(names));
  const own = signer?.variables.own && credentialsInVariables(signer.variables, profileFlag);
  if (own && signer.readCredentials) return [signer.readCredentials(own)];
  const vendors = signer?.variables.own
    ? [signer.variables]
    : PROVIDERS.map(({ variables: { keys } }) => ({ keys }));
  const sets = profileFlag === undefined ? keyVariables(...vendors) : [];
  const inVariables = sets.flatMap((variables) => credentialsIn(variables) ?? []);
  if (inVariables.length > 0) return inVariables;
  const credentials = await credentialsInProfile(activeProfile(profileFlag, true), vendors);
  return [typeof credentials === 'function' ? await credentials() : credentials];
}
