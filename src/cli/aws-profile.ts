import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Credentials } from '../signing/types.js';
import { UsageError } from './problems.js';

const INI_PROVIDER = '@aws-sdk/credential-provider-ini';

type Settings = Record<string, string | undefined>;

/** AWS's provider gives credentials only, so the few other settings that matter here are read directly. */
export function profileSettings(profile: string): Settings {
  const { AWS_CONFIG_FILE, AWS_SHARED_CREDENTIALS_FILE } = process.env;
  const files = [AWS_CONFIG_FILE || '~/.aws/config', AWS_SHARED_CREDENTIALS_FILE || '~/.aws/credentials'];
  const settings: Settings = {};
  let section: string | undefined;
  for (const line of files.flatMap(readLines)) {
    const [, heading] = /^\s*\[\s*(?:profile\s+)?["']?(.*?)["']?\s*\]/.exec(line) ?? [];
    section = heading ?? section;
    const [, name, value] = /^\s*(\w+)\s*=\s*(\S+)/.exec(line) ?? [];
    if (name && section === profile) settings[name] = value;
  }
  return settings;
}

function readLines(path: string): string[] {
  try {
    return readFileSync(path.startsWith('~/') ? join(homedir(), path.slice(2)) : path, 'utf8').split(
      /\r?\n|\r/,
    );
  } catch {
    return [];
  }
}

function refuseMetadataServices(profile: string): void {
  const seen = new Set<string>();
  for (let name: string | undefined = profile; name !== undefined && !seen.has(name); ) {
    seen.add(name);
    const { credential_source: source = 'Environment', source_profile: next }: Settings =
      profileSettings(name);
    if (source !== 'Environment') {
      throw new UsageError(
        `The profile ${name} takes its credentials from ${source}, and signpool asks no metadata service.`,
      );
    }
    name = next;
  }
}

export async function profileCredentials(profile: string): Promise<() => Promise<Credentials>> {
  refuseMetadataServices(profile);
  const { fromIni } = await import('@aws-sdk/credential-provider-ini').catch(() => {
    throw new UsageError(
      `An AWS profile needs AWS's own reader. Install it beside signpool: npm install ${INI_PROVIDER}`,
    );
  });
  return fromIni({ profile });
}
