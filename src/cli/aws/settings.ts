import { isOneOf } from '../../checks.js';
import { describe } from '../../errors.js';
import { awsScopeRegion } from '../../providers/s3/hosts.js';
import type { TargetFlags } from '../flags.js';
import { UsageError } from '../problems.js';
import { firstSet } from '../variables.js';
import type { HostSettings } from './hosts.js';
import type { Profile } from './profile.js';

// The AWS CLI's settings for S3. A variable wins over the profile.

function choice<T extends string>(
  { name: profile, settings }: Profile,
  name: string,
  choices: readonly T[],
  variable?: string,
): T | undefined {
  const inVariable = variable && firstSet(variable);
  const text = inVariable ?? settings.get(name);
  const value = text?.toLowerCase();
  if (value === undefined || isOneOf(choices, value)) return value;
  const place = inVariable ? variable : `${name} in the AWS profile ${profile}`;
  throw new UsageError(`${place} is ${describe(text)}, but signpool takes only ${choices.join(' or ')}.`);
}

function isOn(profile: Profile, name: string): boolean {
  const variable = name.startsWith('s3.') ? undefined : `AWS_${name.toUpperCase()}`;
  return choice(profile, name, ['true', 'false'], variable) === 'true';
}

function configuredEndpoint(profile: Profile): string | undefined {
  if (isOn(profile, 'ignore_configured_endpoint_urls')) return undefined;
  return (
    firstSet('AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL') ??
    endpointInServices(profile) ??
    profile.settings.get('endpoint_url') ??
    // The AWS CLI reads this one only with a plug-in, but it cannot be meant for anything else.
    profile.settings.get('s3.endpoint_url')
  );
}

function endpointInServices({ name, settings, files }: Profile): string | undefined {
  const section = settings.get('services');
  if (section === undefined) return undefined;
  const services = files.services(section);
  if (services) return services.get('s3.endpoint_url');
  throw new UsageError(
    `The AWS profile ${name} names [services ${section}], which is not in ${files.paths[0]}.`,
  );
}

export function readHostSettings(profile: Profile, flags: TargetFlags): HostSettings {
  choice(profile, 's3.signature_version', ['s3v4', 'v4']);
  const style = choice(profile, 's3.addressing_style', ['auto', 'path', 'virtual']) ?? 'auto';
  if (flags.endpoint !== undefined) return { endpoint: flags.endpoint, style };

  const endpoint = flags.endpointUrl ?? configuredEndpoint(profile);
  const accelerate = isOn(profile, 's3.use_accelerate_endpoint');
  if (endpoint === undefined) {
    const dualStack = isOn(profile, 's3.use_dualstack_endpoint') || isOn(profile, 'use_dualstack_endpoint');
    return { style, dualStack, accelerate };
  }
  if (accelerate) throw acceleratedWith(profile, 'an endpoint');
  return { endpoint, style: style === 'auto' ? 'path' : style };
}

/** The library takes FIPS as part of the region's name. An endpoint wins over it, as in the AWS CLI. */
export function withFips(region: string, profile: Profile, { endpoint, accelerate }: HostSettings): string {
  if (endpoint !== undefined || !(region.includes('fips') || isOn(profile, 'use_fips_endpoint')))
    return region;
  if (accelerate) throw acceleratedWith(profile, 'FIPS');
  const name = awsScopeRegion(region);
  if (name.startsWith('cn-')) throw new UsageError(`${name} has no FIPS host. Turn off use_fips_endpoint.`);
  return `fips-${name}`;
}

function acceleratedWith({ name }: Profile, what: string): UsageError {
  return new UsageError(`use_accelerate_endpoint in the AWS profile ${name} cannot go with ${what}.`);
}
