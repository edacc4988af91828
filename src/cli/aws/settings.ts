import { isOneOf } from '../../checks.js';
import { describe } from '../../errors.js';
import { awsScopeRegion } from '../../providers/s3/hosts.js';
import type { TargetFlags } from '../flags.js';
import { UsageError } from '../problems.js';
import { warnOnce } from '../terminal.js';
import { firstSet } from '../variables.js';
import type { HostSettings } from './hosts.js';
import type { Profile } from './profile.js';

// The AWS CLI's settings for S3. A variable wins over the profile.

const WITHOUT_EFFECT = ['false', 'auto', 's3v4', 'v4'];

function choice<T extends string>(
  { name: profile, settings }: Profile,
  name: string,
  choices: readonly T[],
  variable?: string,
): T | undefined {
  const inVariable = variable && firstSet(variable);
  const text = inVariable ?? settings.get(name);
  const value = text?.toLowerCase();
  if (value === undefined) return undefined;
  const place = inVariable ? variable : `${name} in the AWS profile ${profile}`;
  const isKnown = isOneOf(choices, value);
  // [DEFAULT] may be meant for other tools too, so there an unknown value is left out, as by the AWS CLI.
  if (!isKnown && (inVariable || !settings.isShared(name)))
    throw new UsageError(`${place} is ${describe(text)}, but signpool takes only ${choices.join(' or ')}.`);
  const literal = inVariable ?? settings.literal(name);
  // The AWS CLI takes `True` for `true`, but not `Path` for `path`.
  if (isKnown && (literal === value || (value === 'true' && literal === text))) return value;
  if (!WITHOUT_EFFECT.includes(value))
    warnOnce(name, `${place} is left out, as the AWS CLI does not take ${describe(literal)}.`);
  return undefined;
}

export function isOn(profile: Profile, name: string): boolean {
  const variable = name.startsWith('s3.') ? undefined : `AWS_${name.toUpperCase()}`;
  return choice(profile, name, ['true', 'false'], variable) === 'true';
}

export function configuredEndpoint(profile: Profile, service: string): string | undefined {
  if (isOn(profile, 'ignore_configured_endpoint_urls')) return undefined;
  return (
    firstSet(`AWS_ENDPOINT_URL_${service.toUpperCase()}`, 'AWS_ENDPOINT_URL') ??
    profile.settings.inServices(`${service}.endpoint_url`) ??
    profile.settings.get('endpoint_url') ??
    (service === 's3' ? plugInEndpoint(profile) : undefined)
  );
}

/** It cannot be meant for anything else. */
function plugInEndpoint({ name, settings }: Profile): string | undefined {
  const endpoint = settings.get('s3.endpoint_url');
  if (endpoint !== undefined) {
    warnOnce(
      'plug-in',
      `The endpoint_url under s3 in the AWS profile ${name} is used, but the AWS CLI reads it only with a plug-in.`,
    );
  }
  return endpoint;
}

export function readHostSettings(profile: Profile, flags: TargetFlags): HostSettings {
  choice(profile, 's3.signature_version', ['s3v4', 'v4']);
  const style = choice(profile, 's3.addressing_style', ['auto', 'path', 'virtual']) ?? 'auto';
  if (flags.endpoint !== undefined) return { endpoint: flags.endpoint, style };

  const endpoint = flags.endpointUrl ?? configuredEndpoint(profile, 's3');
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
