import { UsageError } from '../problems.js';
import { warnOnce } from '../terminal.js';
import type { AwsFiles } from './files.js';
import { type Setting, type Settings, withoutComment } from './ini.js';

/** A profile's settings for the host. A line that the AWS CLI passes over is never taken or left in silence. */
export class ProfileSettings {
  readonly #name: string;
  readonly #files: AwsFiles;
  readonly #looseFiles: AwsFiles;
  readonly #settings: Settings;
  readonly #loose: Settings;
  readonly #addsNothing: boolean;

  constructor(name: string, files: AwsFiles, loose: AwsFiles, addsNothing = false) {
    this.#name = name;
    this.#addsNothing = addsNothing;
    this.#files = files;
    this.#looseFiles = loose;
    this.#settings = files.profile(name)?.settings ?? new Map();
    this.#loose = loose.profile(name)?.settings ?? new Map();
  }

  get size(): number {
    return this.#settings.size;
  }

  /** For a value that would stop the AWS CLI if it had a comment, such as a region or a URL. */
  get(name: string): string | undefined {
    return plain(this.#find(name), this.#loose.get(name));
  }

  /** The value as the AWS CLI compares it, which is with its comment. Later lines, which may hold a secret, are cut. */
  literal(name: string): string | undefined {
    const setting = this.#settings.get(name);
    return this.#files.loosely || !setting ? this.get(name) : setting.value.replace(/\n.*/s, '\n…');
  }

  isShared(name: string): boolean {
    return this.#settings.get(name)?.isShared ?? false;
  }

  /** `name` is as in `s3.endpoint_url`. */
  inServices(name: string): string | undefined {
    const section = this.get('services');
    if (section === undefined) return undefined;
    const loose = this.#looseFiles.section('services', section);
    const settings = this.#files.section('services', section) ?? loose;
    if (settings) return plain(settings.get(name) ?? passOver(name, loose?.get(name)), loose?.get(name));
    throw new UsageError(
      `The AWS profile ${this.#name} names [services ${section}], which is not in ${this.#files.config.path}.`,
    );
  }

  #find(name: string): Setting | undefined {
    const setting = this.#settings.get(name);
    if (setting || this.#addsNothing) return setting;
    // The AWS CLI would only guess a region.
    const meant =
      name === 'region' ? this.#loose.get(name) : this.#looseFiles.inBareSection(this.#name, name);
    if (!meant) return passOver(name, this.#loose.get(name));
    warnOnce(name, `${meant.place}: ${name} is used, but the AWS CLI does not read it here.`);
    return meant;
  }
}

function plain(setting?: Setting, loose?: Setting): string | undefined {
  const { value = '', place } = (setting?.value.includes('\n') && loose) || setting || {};
  const text = withoutComment(value);
  // No message may show the next line, because it may hold a secret.
  if (text.includes('\n'))
    throw new UsageError(`${place}: The indented line below is read as part of this one.`);
  return text || undefined;
}

function passOver(name: string, setting?: Setting): undefined {
  if (setting?.isIndented && name.endsWith('endpoint_url')) {
    throw new UsageError(
      `${setting.place}: The AWS CLI reads this indented line as part of the one above. Line the two up.`,
    );
  }
  if (setting) warnOnce(name, `${setting.place}: ${name} is left out, as the AWS CLI does not read it here.`);
}
