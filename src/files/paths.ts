import type { Stats } from 'node:fs';
import { promises as files } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { hasTag } from '../checks.js';
import { describe, SignpoolError } from '../errors.js';
import { fileError, isAFolder } from './errors.js';
import type { FileVersion } from './version.js';
import { versionOf } from './version.js';

export function checkPath(path: unknown): asserts path is string {
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return;
  throw new SignpoolError('INVALID_INPUT', `Expected the path of a file, not ${describe(path)}.`);
}

/** The path of a file, or its `file:` URL. A string is always a path. */
export type FilePath = string | URL;

export function readPath(given: unknown): string {
  const path = hasTag(given, 'URL') ? pathOfUrl(given as URL) : given;
  checkPath(path);
  return path;
}

function pathOfUrl(url: URL): string {
  try {
    return fileURLToPath(url.href);
  } catch {
    // The URL is not shown, because it may hold a password or a signature.
    throw new SignpoolError('INVALID_INPUT', 'A URL given as a path must be a file: URL on this machine.');
  }
}

export async function statFile(path: string): Promise<Stats> {
  checkPath(path);
  const stats = await files.stat(path).catch((error: unknown) => Promise.reject(fileError(path, error)));
  if (stats.isDirectory()) throw isAFolder(path);
  return stats;
}

/** A file that can be read by offset. */
export async function sizedFile(path: string): Promise<FileVersion> {
  const stats = await statFile(path);
  if (stats.isFile()) return versionOf(path, stats);
  throw new SignpoolError('NOT_A_FILE', `${path}: parts need a regular file, not a pipe or device.`, {
    path,
  });
}
