import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Credentials } from '../../index.js';
import { awsScopeRegion } from '../../providers/s3/hosts.js';
import { UsageError } from '../problems.js';
import { firstSet } from '../variables.js';
import { askMfaCode } from './mfa.js';
import type { Profile } from './profile.js';
import { configuredEndpoint, isOn } from './settings.js';
import type { Values } from './source.js';

// AWS's provider makes the calls for roles and SSO. It would read the user's files by rules of its own and could arrive at
// another identity, so it never sees them. For each call it gets a config file with one profile, which holds no secret.
// Its parts take that file's path only from the variables, and so those are replaced while it works.

const PACKAGE = '@aws-sdk/credential-provider-ini';
const SERVICES = ['sts', 'sso', 'sso_oidc', 'signin'];

type CallAws = (source?: Credentials) => Promise<Credentials>;

/** `signedRegion` is where a role is assumed. */
export async function prepareCall(
  profile: Profile,
  settings: Values,
  signedRegion?: string,
): Promise<CallAws> {
  const { fromIni } = await import('@aws-sdk/credential-provider-ini').catch(() => {
    throw new UsageError(
      `The AWS profile ${profile.name} needs AWS's own reader. Install it beside signpool: npm install ${PACKAGE}`,
    );
  });
  const common = clientVariables(profile, settings, signedRegion);
  return async (source) => {
    const code = settings.mfa_serial ? await askMfaCode(settings.mfa_serial) : '';
    const folder = temporaryFolder();
    const replaced = replaceVariables({
      ...common,
      AWS_CONFIG_FILE: join(folder, 'config'),
      AWS_SHARED_CREDENTIALS_FILE: join(folder, 'none'),
      AWS_ACCESS_KEY_ID: source?.accessKeyId,
      AWS_SECRET_ACCESS_KEY: source?.secretAccessKey,
      AWS_SESSION_TOKEN: source?.sessionToken,
    });
    try {
      writeFileSync(
        join(folder, 'config'),
        configWith({ ...settings, credential_source: source && 'Environment' }),
      );
      // Older providers take the region of STS only from here.
      const parentClientConfig = { region: common.AWS_REGION };
      return await fromIni({ mfaCodeProvider: async () => code, parentClientConfig })();
    } finally {
      replaceVariables(replaced);
      rmSync(folder, { recursive: true });
    }
  };
}

/** A container with a read-only root still has /dev/shm. */
function temporaryFolder(): string {
  for (const parent of [tmpdir(), '/dev/shm', homedir()]) {
    try {
      return mkdtempSync(join(parent, 'signpool-'));
    } catch {
      // The next may do.
    }
  }
  throw new Error(`AWS's provider needs a file in ${tmpdir()}. Set TMPDIR to a folder that can be written.`);
}

/** For every call of a chain, the AWS CLI takes the host from the profile that was chosen. */
function clientVariables(profile: Profile, settings: Values, signedRegion?: string): Values {
  const region =
    signedRegion ?? firstSet('AWS_REGION', 'AWS_DEFAULT_REGION') ?? profile.settings.get('region');
  const endpoints = SERVICES.map((name) => [
    `AWS_ENDPOINT_URL_${name.toUpperCase()}`,
    configuredEndpoint(profile, name),
  ]);
  const service = settings.role_arn ? 'sts' : settings.login_session ? 'signin' : 'sso';
  // An endpoint wins over FIPS and dual stack. The provider would refuse the pair.
  const atAws = configuredEndpoint(profile, service) === undefined;
  return {
    ...Object.fromEntries(endpoints),
    AWS_ENDPOINT_URL: undefined,
    AWS_REGION: awsScopeRegion(region ?? 'us-east-1'),
    AWS_USE_FIPS_ENDPOINT: String(atAws && isOn(profile, 'use_fips_endpoint')),
    AWS_USE_DUALSTACK_ENDPOINT: String(atAws && isOn(profile, 'use_dualstack_endpoint')),
    AWS_MAX_ATTEMPTS: firstSet('AWS_MAX_ATTEMPTS') ?? profile.settings.get('max_attempts'),
    // Under `auto`, AWS's clients would ask the instance metadata service for its region.
    AWS_DEFAULTS_MODE: 'standard',
    AWS_PROFILE: undefined,
    AWS_ROLE_SESSION_NAME: undefined,
    AWS_CREDENTIAL_EXPIRATION: undefined,
  };
}

function configWith(settings: Values): string {
  const lines = Object.entries(settings).flatMap(([name, value]) => (value ? `${name} = ${value}\n` : []));
  // After a space, the provider takes few characters in a name. After a dot, which its older versions do not know, any.
  const sessions = settings.sso_session
    ? [' ', '.'].map((gap) => `sso-session${gap}${settings.sso_session}`)
    : [];
  return ['default', ...sessions].map((heading) => `[${heading}]\n${lines.join('')}`).join('');
}

/** Returns what they were. */
function replaceVariables(values: Values): Values {
  const before: Values = {};
  for (const [name, value] of Object.entries(values)) {
    before[name] = process.env[name];
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
  return before;
}
