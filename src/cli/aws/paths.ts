import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { textOf } from '../file-text.js';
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
const HOME = IS_WINDOWS ? /^~(\w[\w.@-]*)?[/\\]/ : /^~(\w[\w.@-]*)?\//;

/** Several steps of a run ask for the profile, and a pipe gives its text only once. */
const pipes = new Map<string, string>();

/** The AWS CLI expands variables and `~` itself, so they work where no shell has seen them. */
function pathIn(variable: string, name: string): string {
  const path = (firstSet(variable) ?? `~/.aws/${name}`).replace(
    VARIABLE,
    (written) => process.env[written.replace(/\W/g, '')] ?? written,
  );
  const [start, user] = HOME.exec(path) ?? [];
  return start ? join(user ? homeOf(user) : homedir(), path.slice(start.length)) : path;
}

/** Node looks up no other user. A shell does, and leaves an unknown one as it is. */
function homeOf(user: string): string {
  if (IS_WINDOWS) return join(homedir(), '..', user);
  const { spawnSync } = createRequire(process.execPath)('node:child_process');
  return spawnSync(`echo ~${user}`, { shell: true, encoding: 'utf8' }).stdout?.trim() ?? `~${user}`;
}

/** Keeps a byte-order mark. */
export function readFile(variable: string, name: string): AwsFile {
  const path = pathIn(variable, name);
  try {
    const isPipe = statSync(path).isFIFO();
    if (isPipe) warnOnce(path, `${path} is a pipe, which the AWS CLI would not read.`);
    const text = pipes.get(path) ?? textOf(readFileSync(path), { keepsMark: true });
    if (isPipe) pipes.set(path, text);
    return { path, text, isPipe, isPassedOver: isPipe || process.env[variable] === '' };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT' && code !== 'ENOTDIR')
      warnOnce(path, `${path}: cannot be read (${code}), so its AWS settings are left out.`);
    return { path, text: '' };
  }
}
