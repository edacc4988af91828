import { closeSync, constants, fstatSync, openSync, type Stats } from 'node:fs';
import { messageOf, SignpoolError } from '../src/errors.js';
import type { Failure, FileVersion } from '../src/pool/tasks.js';

/** Leaves out the inode, which can differ between machines that mount the same storage. */
export function versionOf(path: string, { size, mtimeMs, ctimeMs }: Stats): FileVersion {
  return { path, size, mtimeMs, ctimeMs };
}

export function fileChanged(path: string): SignpoolError {
  return new SignpoolError('FILE_CHANGED', `${path}: the file changed while it was read.`, { path });
}

export function isAFolder(path: string): SignpoolError {
  return new SignpoolError('NOT_A_FILE', `${path}: this is a folder, not a file.`, { path });
}

export function fileError(path: string, error: unknown): SignpoolError {
  if (error instanceof SignpoolError) return error;
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'EISDIR') return isAFolder(path);
  if (code === 'ENOENT' || code === 'ENOTDIR')
    return new SignpoolError('FILE_NOT_FOUND', `${path}: no such file.`, { path });
  return new SignpoolError('FILE_UNREADABLE', `${path}: cannot be read (${code ?? messageOf(error)}).`, {
    path,
  });
}

/** An error loses its code between threads, so it travels as data. */
export function toFailure(path: string, error: unknown): Failure {
  const { code, message } = fileError(path, error);
  return { failure: { code, message, path } };
}

export function fromFailure({ failure: { code, message, path } }: Failure): SignpoolError {
  return new SignpoolError(code, message, { path });
}

export function openFile({ path }: FileVersion): number {
  // Should the path have become a pipe since it was looked at, a plain open would wait for a writer forever.
  return openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
}

export function assertUnchanged(file: FileVersion, { size, mtimeMs, ctimeMs }: Stats): void {
  if (size !== file.size || mtimeMs !== file.mtimeMs || ctimeMs !== file.ctimeMs)
    throw fileChanged(file.path);
}

/** Closes the file, and throws unless it is still the version that was asked for. */
export function closeUnchanged(descriptor: number, file: FileVersion): void {
  try {
    assertUnchanged(file, fstatSync(descriptor));
  } finally {
    closeSync(descriptor);
  }
}
