import type { AnyTarget, Target } from '../index.js';
import type { Address } from '../lists/addresses/address.js';
import { readHost, readProvider } from '../providers/index.js';
import type { Vendor } from '../providers/vendor.js';
import { withAwsHost } from './aws/hosts.js';
import { activeProfile, type Profile } from './aws/profile.js';
import { readHostSettings, withFips } from './aws/settings.js';
import { credentialsInProfile, credentialsInVariables } from './credentials.js';
import type { TargetFlags } from './flags.js';
import { UsageError } from './problems.js';
import { warn } from './terminal.js';
import { firstSet } from './variables.js';

/** The host may depend on the bucket. Every target has the same credentials. */
export type TargetFor = (bucket: string | undefined) => AnyTarget;

interface Store {
  region?: string;
  withHost(target: Target): Target;
}

/** A profile may ask for a one-time password or run a slow helper. */
const CREDENTIALS_TIMEOUT = 120;

const noCredentials = (): Promise<never> =>
  Promise.reject(new UsageError('This needs a signature. Leave out --no-sign-request.'));

/** Flags come first, then variables, then the AWS profile. */
export async function resolveTargets(flags: TargetFlags): Promise<TargetFor> {
  const { provider, pathStyle, service, publicUrl } = flags;
  if (publicUrl !== undefined) requireBucket(flags, '--public-url is the address of one bucket. ');
  const described = readProvider(provider);
  const vendor = described.variables;
  // Under --no-sign-request nothing asks for credentials, so none are looked for.
  const inVariables =
    flags.signRequest === false ? noCredentials : credentialsInVariables(vendor, flags.profile);
  const given = flags.region ?? firstSet(...(vendor.region ?? []));
  const profile =
    vendor.readsAwsSettings || flags.profile !== undefined
      ? activeProfile(flags.profile, !inVariables, given === undefined)
      : undefined;
  const awsProfile = vendor.readsAwsSettings && profile;
  const { region, withHost } = awsProfile
    ? awsStore(flags, awsProfile, given, !inVariables)
    : plainStore(flags, described, given);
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
  // The library checks that the credentials are of a kind that the provider takes.
  return (bucket) => withHost({ ...common, bucket } as Target);
}

function plainStore(flags: TargetFlags, vendor: Vendor, region = vendor.defaultRegion): Store {
  const inVariable = firstSet(...(vendor.variables.endpoint ?? []))?.replace(/^(?!\w+:\/\/)/, 'https://');
  const given = flags.endpoint ?? flags.endpointUrl ?? inVariable;
  function withHost(target: Target): Target {
    // An address is checked against the endpoint, so one that the credentials imply is spelt out.
    const keys =
      target.bucket === undefined || typeof target.credentials === 'function'
        ? undefined
        : vendor.readCredentials?.(target.credentials);
    const implied = keys && vendor.place?.({ ...target, endpoint: given }, keys).endpoint;
    return { ...target, endpoint: implied ?? given };
  }
  return { region, withHost };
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
  if (flags.signRequest === false) region ??= 'aws-global';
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
export function isOwnDomain({ provider, bucket, endpoint }: TargetFlags): boolean {
  return bucket === undefined && endpoint !== undefined && !readProvider(provider).addresses.haveBucketInPath;
}

export function requireBucket(flags: TargetFlags, hint = ''): void {
  if (flags.bucket !== undefined || isOwnDomain(flags)) return;
  const { haveBucketInPath } = readProvider(flags.provider).addresses;
  throw new UsageError(
    `${hint}Give --bucket${haveBucketInPath ? '' : ', or the --endpoint of a custom domain'}.`,
  );
}

export async function resolveBucketTarget(flags: TargetFlags): Promise<AnyTarget> {
  requireBucket(flags);
  return (await resolveTargets(flags))(flags.bucket);
}

/** The flags, with what an address makes plain in place of those that were not given. */
export function flagsToldBy<T extends TargetFlags>(flags: T, told: Address | undefined): T {
  const isTold =
    !flags.isProviderGiven && told?.provider !== undefined && !(told.takesS3 && isSetUpAsS3(flags, told));
  const provider = isTold ? told.provider : flags.provider;
  const takesItsEndpoint = provider === told?.provider && flags.endpointUrl === undefined;
  return {
    ...flags,
    provider,
    region: flags.region ?? told?.region,
    endpoint: flags.endpoint ?? (takesItsEndpoint ? told?.endpoint : undefined),
  };
}

/** Whoever has made the vendor's host their S3 endpoint means S3's signatures. */
function isSetUpAsS3(flags: TargetFlags, { provider }: Address): boolean {
  const { endpoint = '' } = readHostSettings(activeProfile(flags.profile, false, false), flags);
  return URL.canParse(endpoint) && readHost(new URL(endpoint).hostname)?.provider === provider;
}
