import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../problems.js';
import { warnOnce } from '../terminal.js';
import { firstSet } from '../variables.js';

// Finding and opening AWS's two files.

const IS_WINDOWS = process.platform === 'win32';
const VARIABLE = IS_WINDOWS ? /\$(\w+)|\$\{(\w+)\}|%(\w+)%/g : /\$(\w+)|\$\{(\w+)\}/g;
const HOME = IS_WINDOWS ? /^~[/\\]/ : /^~\//;

/** The AWS CLI expands variables and `~` itself, so they work where no shell has seen them. */
export function pathIn(variable: string, name: string): string {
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
export function readText(path: string): string {
  try {
    if (statSync(path).isFIFO()) warnOnce(path, `${path} is a pipe, which the AWS CLI would not read.`);
    const bytes = readFileSync(path);
    // Windows PowerShell writes UTF-16.
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    return new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT' && code !== 'ENOTDIR')
      warnOnce(path, `${path}: cannot be read (${code}), so its AWS settings are left out.`);
    return '';
  }
}
