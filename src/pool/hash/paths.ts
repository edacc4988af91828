import type { Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { fileError, isAFolder, versionOf } from '../../../workers/files.js';
import { describe, SignpoolError } from '../../errors.js';
import type { FileVersion } from '../tasks.js';

export function checkPath(path: unknown): asserts path is string {
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return;
  throw new SignpoolError('INVALID_INPUT', `Expected the path of a file, not ${describe(path)}.`);
}

export async function statFile(path: string): Promise<Stats> {
  checkPath(path);
  const stats = await stat(path).catch((error: unknown) => Promise.reject(fileError(path, error)));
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
