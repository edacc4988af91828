import { type Dirent, fstatSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { SignpoolError } from '../../errors.js';
import { fileError } from '../../files/errors.js';
import { decodeLosslessly, encodeLosslessly } from '../../lists/text/raw-names.js';
import { warn } from '../terminal.js';

export function statOrNothing(path: string): Stats | undefined {
  try {
    return statSync(encodeLosslessly(path));
  } catch {
    // Hashing the path will report why.
    return undefined;
  }
}

/** Under `> SUMS` the shell has made that file already, and its digest would be stale once it was written. */
export function withoutOutput(paths: string[]): string[] {
  const output = fstatSync(1);
  if (!output.isFile()) return paths;
  // Linux tells the file's name, which saves a system call for every other file.
  const name = process.platform === 'linux' ? outputName() : '';
  return paths.filter((path) => {
    const stats = path.endsWith(name) ? statOrNothing(path) : undefined;
    if (stats?.ino !== output.ino || stats.dev !== output.dev) return true;
    warn(`${path}: left out, because the output goes to it.`);
    return false;
  });
}

function outputName(): string {
  try {
    return basename(realpathSync.native('/dev/stdout'));
  } catch {
    return '';
  }
}

/** Replaces each folder by the files below it, in the order of their names' bytes. */
export function* walk(paths: string[], onError: (error: SignpoolError) => void): Generator<string> {
  for (const path of paths) {
    if (path !== '-' && statOrNothing(path)?.isDirectory()) yield* walkFolder(path, onError);
    else yield path;
  }
}

function* walkFolder(folder: string, onError: (error: SignpoolError) => void): Generator<string> {
  let entries: Dirent<Buffer>[] = [];
  try {
    // A buffer keeps every byte of a name. Where the file system gives no types, Node joins it to the folder's for lstat.
    entries = readdirSync(encodeLosslessly(folder), { withFileTypes: true, encoding: 'buffer' });
  } catch (error) {
    onError(fileError(folder, error));
  }
  for (const entry of entries.sort((a, b) => a.name.compare(b.name))) {
    const path = folder.replace(/\/?$/, '/') + decodeLosslessly(entry.name);
    if (entry.isDirectory()) yield* walkFolder(path, onError);
    else if (entry.isFile() || (statOrNothing(path)?.isFile() ?? true)) yield path;
    // A link to a folder could lead in a circle, and a pipe might never end.
    else warn(`${path}: left out, because it is a pipe, a device or a link to a folder.`);
  }
}
