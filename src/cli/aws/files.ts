import { UsageError } from '../problems.js';
import { warnOnce } from '../terminal.js';
import { flatten, IniFile, type Section, type Setting, type Settings } from './ini.js';
import { type AwsFile, readFile } from './paths.js';
import { splitWords } from './words.js';

/** A profile's keys come from one file, but its other settings from both. */
export interface ProfileSections {
  inConfig: Settings;
  inCredentials: Settings;
  settings: Settings;
  /** The place of a line that makes no sense. */
  fault?: string;
}

/** What the config file and the credentials file hold, by the AWS CLI's rules or `loosely`. */
export class AwsFiles {
  readonly loosely: boolean;
  readonly config: IniFile;
  readonly credentials: IniFile;
  /** The config file's sections by kind and name, as in `profile work`. */
  readonly #named = new Map<string, Section[]>();
  readonly #profiles = new Map<string, ProfileSections | undefined>();

  constructor(config: IniFile, credentials: IniFile, loosely: boolean) {
    this.loosely = loosely;
    this.config = config;
    this.credentials = credentials;
    for (const [heading, section] of this.config.sections) {
      const name = kindAndName(heading, loosely);
      const sections = (loosely && this.#named.get(name)) || [];
      sections.push(section);
      this.#named.set(name, sections);
    }
  }

  profile(name: string): ProfileSections | undefined {
    if (!this.#profiles.has(name)) this.#profiles.set(name, this.#gather(name));
    return this.#profiles.get(name);
  }

  #gather(name: string): ProfileSections | undefined {
    const config = [...this.#bare(name), ...(this.#named.get(`profile ${name}`) ?? [])];
    const credentials = [this.credentials.sections.get(name) ?? []].flat();
    if (config.length + credentials.length === 0 || (name === 'DEFAULT' && !this.loosely)) return undefined;
    const sections = [inheriting(this.config, config), inheriting(this.credentials, credentials)] as const;
    return {
      inConfig: this.#merge(sections[0]),
      inCredentials: this.#merge(sections[1]),
      settings: this.#merge(sections.flat()),
      fault: sections.flat().find(({ fault }) => fault)?.fault,
    };
  }

  section(kind: 'services' | 'sso-session', name: string): Settings | undefined {
    const sections = inheriting(this.config, this.#named.get(`${kind} ${name}`) ?? []);
    for (const section of sections) refuseFault(section);
    return sections.length === 0 ? undefined : this.#merge(sections);
  }

  /** What a config section `[NAME]`, which lacks the word `profile`, says of a setting. */
  inBareSection(profile: string, name: string): Setting | undefined {
    return this.#merge(this.#bare(profile)).get(name);
  }

  noSuchProfile(name: string): string {
    return `There is no AWS profile ${name} in ${this.config.path} or ${this.credentials.path}.`;
  }

  #bare(name: string): Section[] {
    return this.loosely && name !== 'default' ? [this.config.sections.get(name) ?? []].flat() : [];
  }

  /** Later sections win. For the AWS CLI, a later `s3 =` replaces the whole group. */
  #merge(sections: Section[]): Settings {
    if (this.loosely) return new Map(sections.flatMap(({ settings }) => [...flatten(settings, true)]));
    return new Map(flatten(new Map(sections.flatMap(({ settings }) => [...settings])), false));
  }
}

function kindAndName(heading: string, loosely: boolean): string {
  if (heading === 'default') return 'profile default';
  const kind = /^(?:profile|services|sso-session)/.exec(heading)?.[0];
  const words = kind && splitWords(heading);
  if (words?.length === 2) return `${kind} ${words[1]}`;
  return loosely ? heading.replace(/\s+/, ' ') : '';
}

/** Each section of a file has the settings of that file's `[DEFAULT]`. */
function inheriting(file: IniFile, sections: Section[]): Section[] {
  const defaults = file.sections.get('DEFAULT');
  return defaults && sections.length > 0 ? [defaults, ...sections] : sections;
}

/** The line is not shown, because it may hold a secret. */
export function refuseFault({ fault }: { fault?: string }): void {
  if (fault) throw new UsageError(`${fault}: This line is neither NAME = VALUE nor a [section].`);
}

function readBothWays(file: AwsFile): { exact: IniFile; loose: IniFile; isPipe?: boolean } {
  const loose = new IniFile(file, true);
  if (loose.stray) warnOnce(loose.stray, `${loose.stray}: Lines above the first [section] are left out.`);
  return { exact: loose.differs ? new IniFile(file, false) : loose, loose, isPipe: file.isPipe };
}

export function readFiles(): { exact: AwsFiles; loose: AwsFiles; hasPipe?: boolean } {
  const config = readBothWays(readFile('AWS_CONFIG_FILE', 'config'));
  const credentials = readBothWays(readFile('AWS_SHARED_CREDENTIALS_FILE', 'credentials'));
  return {
    exact: new AwsFiles(config.exact, credentials.exact, false),
    loose: new AwsFiles(config.loose, credentials.loose, true),
    hasPipe: config.isPipe || credentials.isPipe,
  };
}
