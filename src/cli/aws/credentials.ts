import { messageOf, SignpoolError } from '../../errors.js';
import type { Credentials, Target } from '../../index.js';
import { awsScopeRegion } from '../../providers/s3/hosts.js';
import { UsageError } from '../problems.js';
import { firstSet } from '../variables.js';
import { askMfaCode } from './mfa.js';
import { noSuchProfile, type Profile, type Settings } from './profile.js';

const INI_PROVIDER = '@aws-sdk/credential-provider-ini';
const SSO_SETTINGS = ['sso_session', 'sso_start_url'];
const ROLE_SOURCES = ['source_profile', 'credential_source', 'web_identity_token_file'];
const FETCHED_BY = ['role_arn', 'credential_process', 'login_session', ...SSO_SETTINGS];

const hasAny = (settings: Settings, names: string[]): boolean => names.some((name) => settings.has(name));

/** Undefined if the profile names no credentials. `region` is where a role is assumed. */
export async function profileCredentials(
  profile: Profile,
  region?: string,
): Promise<Target['credentials'] | undefined> {
  const { settings, isChosen } = profile;
  const isRole = settings.has('role_arn');
  // The AWS CLI would take that role, so the profile's keys are somebody else's.
  if (!isChosen && !isRole && firstSet('AWS_WEB_IDENTITY_TOKEN_FILE')) {
    throw new UsageError(
      'signpool takes no role from AWS_WEB_IDENTITY_TOKEN_FILE. Put role_arn and web_identity_token_file in a profile.',
    );
  }
  const keys = isRole ? undefined : staticKeys(profile);
  return (
    keys ??
    (hasAny(settings, FETCHED_BY) ? fetchedCredentials(profile, region && awsScopeRegion(region)) : undefined)
  );
}

function staticKeys({ name, settings }: Profile): Credentials | undefined {
  const accessKeyId = settings.get('aws_access_key_id');
  const secretAccessKey = settings.get('aws_secret_access_key');
  const sessionToken = settings.get('aws_session_token') ?? settings.get('aws_security_token');
  if ([accessKeyId, secretAccessKey, sessionToken].some((value = '') => /^(["']).*\1$/.test(value)))
    throw new UsageError(`Take the quotes off the keys of the AWS profile ${name}.`);
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken };
  if (!accessKeyId && !secretAccessKey) return undefined;
  throw new SignpoolError(
    'MISSING_CREDENTIALS',
    `The AWS profile ${name} needs both aws_access_key_id and aws_secret_access_key.`,
  );
}

/** The profile, its source profile, and so on. One that would ask a metadata service is refused. */
function sourceChain({ name: first, files }: Profile): Settings[] {
  const chain = new Map<string, Settings>();
  for (let name: string | undefined = first; name !== undefined && !chain.has(name); ) {
    const settings: Settings | undefined = files.profile(name);
    if (!settings) throw new UsageError(noSuchProfile(name, files));
    const source = settings.get('credential_source') ?? 'Environment';
    if (source !== 'Environment') {
      throw new UsageError(
        `The AWS profile ${name} takes its credentials from ${source}, and signpool asks no metadata service.`,
      );
    }
    if (settings.has('role_arn') && !hasAny(settings, ROLE_SOURCES))
      throw new UsageError(`The role of the AWS profile ${name} needs one of ${ROLE_SOURCES.join(', ')}.`);
    chain.set(name, settings);
    name = settings.get('source_profile');
  }
  return [...chain.values()];
}

async function fetchedCredentials(profile: Profile, region?: string): Promise<() => Promise<Credentials>> {
  const { name } = profile;
  const usesSso = sourceChain(profile).some((settings) => hasAny(settings, SSO_SETTINGS));
  const { fromIni } = await import('@aws-sdk/credential-provider-ini').catch(() => {
    throw new UsageError(
      `The AWS profile ${name} needs AWS's own reader. Install it beside signpool: npm install ${INI_PROVIDER}`,
    );
  });
  const fetch = fromIni({
    profile: name,
    mfaCodeProvider: askMfaCode,
    // Under `defaults_mode = auto`, AWS's clients would ask the instance metadata service for its region.
    // A region here wins over the profile's, but would also replace sso_region.
    clientConfig: { defaultsMode: 'standard', region: usesSso ? undefined : region },
    parentClientConfig: { profile: name, region },
  });
  return () =>
    fetch().catch((error: unknown) => {
      throw new SignpoolError(
        'CREDENTIALS_FAILED',
        `The AWS profile ${name} gave no credentials. ${messageOf(error)}`,
      );
    });
}
