import { UsageError } from '../problems.js';
import { type AwsFiles, type ProfileSections, refuseFault } from './files.js';
import type { Settings } from './ini.js';
import { type Keys, keysIn, plainValue, Unusable } from './keys.js';

// Which of a profile's settings give its credentials, in the AWS CLI's order. Nothing is run or fetched here.

export type Values = Record<string, string | undefined>;

/** One call of AWS: for a role, with the credentials of `source`, or for SSO, a web identity or a login. */
export interface AwsCall {
  settings: Values;
  source?: Source;
}

export type Source = Keys | { command: string } | AwsCall;

interface Candidate extends ProfileSections {
  name: string;
  files: AwsFiles;
}

const ROLE = ['role_arn', 'role_session_name', 'external_id', 'mfa_serial'];
const WEB_IDENTITY = ['web_identity_token_file', 'role_arn', 'role_session_name'];
const SSO = ['sso_account_id', 'sso_role_name', 'sso_start_url', 'sso_region'];
const KEYS = ['aws_access_key_id', 'aws_secret_access_key'];
const TOKENS = ['aws_security_token', 'aws_session_token'];
const MOST_ROLES = 100;
const NONE: Settings = new Map();

const isRole = ({ settings }: Candidate): boolean =>
  settings.has('role_arn') && !settings.has('web_identity_token_file');
const hasKeys = ({ settings }: Candidate): boolean => KEYS.some((name) => settings.has(name));

const valuesOf = (settings: Settings, names: string[], { loosely }: AwsFiles): Values =>
  Object.fromEntries(names.map((name) => [name, plainValue(settings, name, loosely)]));

/** The variables that stand for these settings, and are set. */
function inVariables(names: string[]): Settings {
  return new Map(
    names.flatMap((name) => {
      const place = name.toUpperCase().replace(/^(?:AWS_)?/, 'AWS_');
      const value = process.env[place];
      return value === undefined ? [] : [[name, { value, place }]];
    }),
  );
}

function candidate(files: AwsFiles, name: string): Candidate {
  const sections = files.profile(name) ?? { inConfig: NONE, inCredentials: NONE, settings: NONE };
  refuseFault(sections);
  return { ...sections, name, files };
}

/** Undefined if the profile names no credentials. `withVariables` lets those of a web identity count. */
export function sourceOf(files: AwsFiles, name: string, withVariables: boolean): Source | undefined {
  const profile = candidate(files, name);
  return isRole(profile) ? role(profile, [name]) : ownSource(profile, withVariables);
}

function role(profile: Candidate, visited: string[]): AwsCall {
  const { settings, files } = profile;
  const duration = plainValue(settings, 'duration_seconds', true);
  const values = valuesOf(settings, ROLE, files);
  if (!values.role_arn) throw new Unusable(`The role_arn of the AWS profile ${profile.name} is empty.`);
  return {
    settings: { ...values, duration_seconds: /^\d+$/.test(duration ?? '') ? duration : undefined },
    source: sourceOfRole(profile, visited),
  };
}

function sourceOfRole({ name, settings, files }: Candidate, visited: string[]): Source {
  const service = plainValue(settings, 'credential_source', files.loosely);
  if (settings.has('source_profile') === (service !== undefined)) {
    throw new Unusable(
      `The role of the AWS profile ${name} needs one of source_profile, credential_source, web_identity_token_file.`,
    );
  }
  if (service !== undefined) {
    refuseMetadata(name, service);
    return keysIn(inVariables([...KEYS, ...TOKENS]), `${name}'s environment`, true);
  }
  const written = settings.get('source_profile')?.value ?? '';
  const next = files.profile(written)
    ? written
    : (plainValue(settings, 'source_profile', files.loosely) ?? '');
  if (!files.profile(next)) throw new Unusable(files.noSuchProfile(next));
  const source = candidate(files, next);
  // A profile with both keys and a role gives its keys to a role, which may be its own.
  if (visited.includes(next) && !(next === name && hasKeys(source)))
    throw new Unusable(`The source_profile of the AWS profile ${name} leads back to ${next}.`);
  if (visited.length > MOST_ROLES)
    throw new UsageError(`The AWS profile ${visited[0]} has a chain of over ${MOST_ROLES} roles.`);
  if (isRole(source) && !hasKeys(source)) return role(source, [...visited, next]);
  const own = ownSource(source, false);
  if (own) return own;
  refuseMetadata(next, source.settings.get('credential_source')?.value);
  throw new Unusable(`The AWS profile ${next}, which is the source_profile of ${name}, has no credentials.`);
}

function refuseMetadata(name: string, service = 'Environment'): void {
  if (service.toLowerCase() === 'environment') return;
  throw new UsageError(
    `The AWS profile ${name} takes its credentials from ${service}, and signpool asks no metadata service.`,
  );
}

function ownSource(profile: Candidate, withVariables: boolean): Source | undefined {
  const { name, settings, inConfig, inCredentials, files } = profile;
  const keys = (inFile: Settings): Keys | undefined => {
    if (!inFile.has('aws_access_key_id')) return undefined;
    return keysIn(
      files.loosely && !inFile.has('aws_secret_access_key') ? settings : inFile,
      name,
      files.loosely,
    );
  };
  const command = settings.get('credential_process')?.value;
  if (command === '') throw new Unusable(`The credential_process of the AWS profile ${name} is empty.`);
  return (
    webIdentity(profile, withVariables) ??
    sso(profile) ??
    keys(inCredentials) ??
    (settings.has('login_session')
      ? { settings: valuesOf(settings, ['login_session'], files) }
      : undefined) ??
    (command === undefined ? keys(inConfig) : { command }) ??
    (hasKeys(profile) ? keysIn(settings, name, files.loosely) : undefined)
  );
}

function webIdentity({ name, settings, files }: Candidate, withVariables: boolean): AwsCall | undefined {
  const all = new Map([...settings, ...(withVariables ? inVariables(WEB_IDENTITY) : NONE)]);
  const tokenFile = all.get('web_identity_token_file');
  if (!tokenFile?.value) return undefined;
  const values = valuesOf(all, WEB_IDENTITY, files);
  if (values.role_arn) return { settings: values };
  throw new Unusable(
    `${tokenFile.place}: A web identity needs AWS_ROLE_ARN, or role_arn in the AWS profile ${name}.`,
  );
}

function sso(profile: Candidate): AwsCall | undefined {
  const { name, settings, files } = profile;
  if (!settings.has('sso_account_id') && !settings.has('sso_role_name')) return undefined;
  const values = valuesOf(settings, [...SSO, 'sso_session'], files);
  const { sso_session: sessionName } = values;
  const session = sessionName === undefined ? NONE : files.section('sso-session', sessionName);
  for (const [key, value] of Object.entries(valuesOf(session ?? NONE, SSO, files)))
    values[key] = value ?? values[key];
  const missing = session ? SSO.find((key) => !values[key]) : `[sso-session ${sessionName}]`;
  if (missing === undefined) return { settings: values };
  if (files.loosely && (hasKeys(profile) || settings.has('credential_process'))) return undefined;
  throw new Unusable(`The AWS profile ${name} uses SSO, but lacks ${missing}.`);
}
