import type { AwsFile } from './paths.js';

// The syntax of AWS's two files, which is that of Python's configparser. General INI parsers differ from it in comments
// and in indented lines, and so would find other keys.

export interface Setting {
  /** With its comment, and with the lines that continue it. */
  value: string;
  place: string;
  /** The AWS CLI takes it as more of the value above. */
  isIndented?: boolean;
  /** It stands under `[DEFAULT]`. */
  isShared?: boolean;
}

export type Settings = ReadonlyMap<string, Setting>;

export interface Section {
  settings: Map<string, Setting>;
  /** The place of a line that makes no sense. It matters only if the section is used. */
  fault?: string;
}

const COMMENT = /(?:^|\s)[#;].*/s;
const STANDS_ALONE = /^\w[\w.-]*\s*(?:=|:\s)/;

export const withoutComment = (text: string): string => text.replace(COMMENT, '').trim();

const inBrackets = (text: string): string => text.slice(1, Math.max(1, text.lastIndexOf(']')));

function nameAndValue(text: string): [string, string] | undefined {
  const at = text.search(/[=:]/);
  return at > 0 ? [text.slice(0, at).trim(), text.slice(at + 1).trim()] : undefined;
}

/** One file. Read `loosely`, indentation hides no setting and no heading, and a heading ends before its comment. */
export class IniFile {
  readonly path: string;
  readonly sections = new Map<string, Section>();
  /** The AWS CLI would stop at this file. */
  isMalformed = false;
  /** The place of the first line above every heading. */
  stray?: string;
  /** A loose reading has found something that the AWS CLI reads otherwise. */
  differs = false;
  readonly #loosely: boolean;
  #section?: Section;
  /** The setting that a deeper line continues. */
  #open?: { setting: Setting; indent: number; isGroup: boolean };

  constructor({ path, text, isPassedOver }: AwsFile, loosely: boolean) {
    this.path = path;
    this.#loosely = loosely;
    if (isPassedOver && !this.#bends()) return;
    // Files that were joined have a byte-order mark each. For the AWS CLI it is no space, as it is for trim().
    const lines = text.replace(/^\ufeff+/gm, () => (this.#bends() ? '' : '?')).split(/\r\n?|\n/);
    for (const [index, line] of lines.entries()) {
      const indent = line.search(/\S/);
      if (indent >= 0 && !'#;'.includes(line.charAt(indent)))
        this.#read(line.trim(), indent, `${path}:${index + 1}`);
    }
  }

  /** Asked wherever the two readings part. */
  #bends(): boolean {
    this.differs = this.#loosely;
    return this.#loosely;
  }

  #read(text: string, indent: number, place: string): void {
    const open = this.#open;
    const heading = this.#headingIn(text);
    const standsAlone = heading !== undefined || (!open?.isGroup && STANDS_ALONE.test(text));
    if (open && indent > open.indent && !(standsAlone && this.#bends())) {
      open.setting.value += `\n${text}`;
      if (open.isGroup && !text.includes('=')) this.isMalformed = true;
      if (open.isGroup && !nameAndValue(text)) this.#refuse(place);
    } else if (heading !== undefined) this.#startSection(heading);
    else this.#addSetting(text, indent, place);
  }

  #headingIn(text: string): string | undefined {
    if (!text.startsWith('[')) return undefined;
    const [exact, loose] = [inBrackets(text), inBrackets(withoutComment(text)).trim()];
    return (exact !== loose && this.#bends() ? loose : exact) || undefined;
  }

  #startSection(heading: string): void {
    if (this.sections.has(heading) && heading !== 'DEFAULT') this.isMalformed = true;
    this.#section = this.sections.get(heading) ?? { settings: new Map() };
    this.sections.set(heading, this.#section);
    this.#open = undefined;
  }

  #addSetting(text: string, indent: number, place: string): void {
    const [written, value = ''] = nameAndValue(text) ?? [];
    const open = this.#open;
    if (written === undefined || !this.#section) {
      this.#refuse(place);
      return;
    }
    const name = written.toLowerCase();
    const earlier = this.#section.settings.get(name);
    if (earlier) this.isMalformed = true;
    const isIndented = open && (indent > open.indent || (indent === open.indent && open.setting.isIndented));
    const isGroup = value === '' || (/^#\s/.test(value) && this.#bends());
    const isShared = this.#section === this.sections.get('DEFAULT');
    const setting = (isGroup && earlier) || { value: isGroup ? '' : value, place, isIndented, isShared };
    this.#section.settings.set(name, setting);
    this.#open = { setting, indent, isGroup };
  }

  #refuse(place: string): void {
    this.isMalformed = true;
    if (this.#section) this.#section.fault ??= place;
    else this.stray ??= place;
  }
}

/** Names a setting that is indented under `s3 =` as `s3.NAME`. The AWS CLI minds the case of such a name. */
export function* flatten(settings: Settings, loosely: boolean): Generator<[string, Setting]> {
  for (const [name, setting] of settings) {
    if (!setting.value.startsWith('\n')) {
      if (loosely ? setting.value !== '' : !name.includes('.')) yield [name, setting];
      continue;
    }
    for (const line of setting.value.split('\n')) {
      const [inner, value = ''] = nameAndValue(line) ?? [];
      if (inner) yield [`${name}.${loosely ? inner.toLowerCase() : inner}`, { ...setting, value }];
    }
  }
}
