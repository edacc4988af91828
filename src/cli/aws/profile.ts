import { SignpoolError } from '../../errors.js';
import { UsageError } from '../problems.js';
import { warn, warnOnce } from '../terminal.js';
import { firstSet } from '../variables.js';
import { type AwsFiles, readFiles, refuseFault } from './files.js';
import { Unusable } from './keys.js';
import { ProfileSettings } from './profile-settings.js';
import { type Source, sourceOf } from './source.js';

// The files are read as the AWS CLI reads them. Only where it could not sign with them are they read loosely, as AWS's
// SDK for JavaScript and their authors would. So a loose reading never replaces an identity that the CLI has.

export interface Profile {
  name: string;
  /** False for a `default` that nobody asked for. */
  isChosen: boolean;
  settings: ProfileSettings;
  /** For the calls of STS and SSO, where another host could give another identity. */
  callSettings: ProfileSettings;
  /** Undefined if the profile names no credentials, or they are not needed. */
  source?: Source;
}

function nameInVariables(): string | undefined {
  const name = firstSet('AWS_PROFILE', 'AWS_DEFAULT_PROFILE');
  const other = firstSet('AWS_DEFAULT_PROFILE') ?? name;
  if (other !== name) {
    warnOnce(
      'AWS_PROFILE',
      `AWS_PROFILE (${name}) wins over AWS_DEFAULT_PROFILE (${other}), as in version 2 of the AWS CLI but not in version 1.`,
    );
  }
  return name;
}

/** The profile of `--profile`, or else of the variables, or else `default`. */
export function activeProfile(
  flag: string | undefined,
  needsItsKeys: boolean,
  needsItsRegion = false,
): Profile {
  const chosen = flag ?? nameInVariables();
  const isChosen = chosen !== undefined;
  const name = chosen ?? 'default';
  const { exact, loose, hasPipe } = readFiles();
  const read = (files: AwsFiles, withVariables = flag === undefined): Profile => {
    refuseFault(files.profile(name) ?? {});
    const source = needsItsKeys ? sourceOf(files, name, withVariables) : undefined;
    const settings = new ProfileSettings(name, hasPipe ? loose : files, loose);
    return { name, isChosen, settings, callSettings: new ProfileSettings(name, files, loose, true), source };
  };

  const sections = exact.profile(name);
  if (isChosen && !sections && !loose.profile(name)) {
    if (needsItsKeys) throw new UsageError(exact.noSuchProfile(name));
    warnOnce('no profile', exact.noSuchProfile(name));
  }
  const cliStops =
    exact.config.isMalformed ||
    exact.credentials.isMalformed ||
    (isChosen && !sections) ||
    (needsItsRegion && /\s/.test(sections?.settings.get('region')?.value ?? ''));
  if (cliStops) return read(loose, !isChosen);

  let reason = `It finds no credentials in the profile ${name}.`;
  try {
    const profile = read(exact);
    if (hasPipe && profile.source && JSON.stringify(profile.source) !== JSON.stringify(read(loose).source))
      throw new UsageError(
        `Without the pipe, the AWS CLI has other credentials for the profile ${name}. Use a file.`,
      );
    if (profile.source || !needsItsKeys) return profile;
  } catch (error) {
    if (!(error instanceof Unusable || error instanceof SignpoolError)) throw error;
    reason = error.message;
  }
  const profile = read(loose, !isChosen);
  if (profile.source)
    warn(`signpool reads the AWS files loosely, as the AWS CLI cannot sign with them. ${reason}`);
  return profile;
}
