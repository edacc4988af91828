import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../problems.js';
import { warnOnce } from '../terminal.js';
import { firstSet } from '../variables.js';

// Finding and opening AWS's two files.

export interface AwsFile {
  path: string;
  text: string;
  isPipe?: boolean;
  /** The AWS CLI reads no pipe, and takes an empty variable to name no file. */
  isPassedOver?: boolean;
}

const IS_WINDOWS = process.platform === 'win32';
const VARIABLE = IS_WINDOWS ? /\$(\w+)|\$\{(\w+)\}|%(\w+)%/g : /\$(\w+)|\$\{(\w+)\}/g;
const HOME = IS_WINDOWS ? /^~[/\\]/ : /^~\//;

/** The AWS CLI expands variables and `~` itself, so they work where no shell has seen them. */
function pathIn(variable: string, name: string): string {
  const path = (firstSet(variable) ?? `~/.aws/${name}`).replace(
    VARIABLE,
    (written) => process.env[written.replace(/\W/g, '')] ?? written,
  );
  if (HOME.test(path)) return join(homedir(), path.slice(2));
  if (/^~[\w.-]+\//.test(path))
    throw new UsageError(
      `${variable} starts with ~USER, which signpool does not expand. Give the whole path.`,
    );
  return path;
}

/** Keeps a byte-order mark. */
export function readFile(variable: string, name: string): AwsFile {
  const path = pathIn(variable, name);
  try {
    const isPipe = statSync(path).isFIFO();
    if (isPipe) warnOnce(path, `${path} is a pipe, which the AWS CLI would not read.`);
    const bytes = readFileSync(path);
    // Windows PowerShell writes UTF-16.
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
    return { path, text, isPipe, isPassedOver: isPipe || process.env[variable] === '' };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT' && code !== 'ENOTDIR')
      warnOnce(path, `${path}: cannot be read (${code}), so its AWS settings are left out.`);
    return { path, text: '' };
  }
}
