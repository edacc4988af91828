import type { Target } from '../index.js';
import { readProvider } from '../providers/index.js';
import type { Variables } from '../providers/vendor.js';
import { withAwsHost } from './aws/hosts.js';
import { activeProfile, type Profile } from './aws/profile.js';
import { readHostSettings, withFips } from './aws/settings.js';
import { credentialsInProfile, credentialsInVariables } from './credentials.js';
import type { TargetFlags } from './flags.js';
import { UsageError } from './problems.js';
import { warn } from './terminal.js';
import { firstSet } from './variables.js';

/** The host may depend on the bucket. Every target has the same credentials. */
export type TargetFor = (bucket: string | undefined) => Target;

interface Store {
  region?: string;
  withHost(target: Target): Target;
}

/** A profile may ask for a one-time password or run a slow helper. */
const CREDENTIALS_TIMEOUT = 120;

/** Flags come first, then variables, then the AWS profile. */
export async function resolveTargets(flags: TargetFlags): Promise<TargetFor> {
  const { provider, pathStyle, service, publicUrl } = flags;
  if (publicUrl !== undefined) requireBucket(flags, '--public-url is the address of one bucket. ');
  const vendor = readProvider(provider).variables;
  const inVariables = credentialsInVariables(vendor, flags.profile);
  const given = flags.region ?? firstSet(...(vendor.region ?? []));
  const profile =
    vendor.readsAwsSettings || flags.profile !== undefined
      ? activeProfile(flags.profile, !inVariables, given === undefined)
      : undefined;
  const awsProfile = vendor.readsAwsSettings && profile;
  const { region, withHost } = awsProfile
    ? awsStore(flags, awsProfile, given, !inVariables)
    : plainStore(flags, vendor, given);
  if (region === undefined)
    throw new UsageError(`Give --region${vendor.region ? `, or set ${vendor.region[0]}` : ''}.`);
  const credentials =
    inVariables ?? (await credentialsInProfile(profile, [vendor], awsProfile ? region : undefined));
  const common = {
    provider,
    region,
    pathStyle,
    service,
    publicUrl,
    credentials,
    credentialsTimeout: CREDENTIALS_TIMEOUT,
  };
  return (bucket) => withHost({ ...common, bucket });
}

function plainStore(flags: TargetFlags, vendor: Variables, region?: string): Store {
  const inVariable = firstSet(...(vendor.endpoint ?? []))?.replace(/^(?!\w+:\/\/)/, 'https://');
  const endpoint = flags.endpoint ?? flags.endpointUrl ?? inVariable;
  return { region, withHost: (target) => ({ ...target, endpoint }) };
}

function awsStore(
  flags: TargetFlags,
  profile: Profile,
  given: string | undefined,
  usesItsKeys: boolean,
): Store {
  const settings = readHostSettings(profile, flags);
  let region = given ?? profile.settings.get('region');
  // Whoever has set up the AWS CLI expects its default.
  const isSetUp = settings.endpoint !== flags.endpoint || (usesItsKeys && profile.settings.size > 0);
  if (region === undefined && isSetUp) {
    region = 'aws-global';
    warn('No region is set, so us-east-1 is signed for. If the bucket is in another, give --region.');
  }
  return {
    region: region && withFips(region, profile, settings),
    // A token from a profile or a variable is IAM's, and never one from CreateSession.
    withHost: (target) => withAwsHost({ ...target, sessionAuth: false }, settings),
  };
}

/** Only `--endpoint` can be a bucket's own domain. Any other endpoint is a service. */
export function requireBucket({ bucket, endpoint }: TargetFlags, hint = ''): void {
  if (bucket === undefined && endpoint === undefined)
    throw new UsageError(`${hint}Give --bucket, or the --endpoint of a custom domain.`);
}

export async function resolveBucketTarget(flags: TargetFlags): Promise<Target> {
  requireBucket(flags);
  return (await resolveTargets(flags))(flags.bucket);
}
