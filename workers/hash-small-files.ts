import { readSync, statSync } from 'node:fs';
import { isAFolder, toFailure } from '../src/files/errors.js';
import type { FileVersion } from '../src/files/version.js';
import { closeUnchanged, openFile, versionOf } from '../src/files/version.js';
import { giveWay } from '../src/flow/budget.js';
import { loadPlan } from '../src/hashing/digester.js';
import { TaskControl } from '../src/tasks/control.js';
import {
  type FileStatus,
  type HashSmallFilesTask,
  SMALL_FILE_BYTES,
  type SmallFiles,
} from '../src/tasks/hash.js';
import { withReadBuffer } from './read-buffers.js';

const SLICE_BYTES = 2 ** 19;

/** Hashes the small files among the paths, and tells what the others are. */
export async function hashSmallFiles({
  paths,
  plan,
  control: memory,
}: HashSmallFilesTask): Promise<SmallFiles | undefined> {
  const control = new TaskControl(memory);
  const loaded = await loadPlan(plan).catch(() => undefined);
  if (!loaded) return undefined;
  const columns = loaded.map(({ hashing }) => ({ hashing, digests: [] as string[] }));
  const statuses: FileStatus[] = [];
  await withReadBuffer(async (buffer) => {
    while (statuses.length < paths.length) {
      await giveWay();
      control.throwIfStopped();
      const contents: Uint8Array[] = [];
      let used = 0;
      while (statuses.length < paths.length && used < SLICE_BYTES) {
        const status = readIfSmall(paths[statuses.length] as string, buffer, used);
        statuses.push(status);
        if (typeof status !== 'number') continue;
        contents.push(buffer.subarray(used, used + status));
        used += status;
      }
      for (const { hashing, digests } of columns) digests.push(...hashing.digestEach(contents));
      control.addProgress(used);
    }
  });
  return { statuses, digests: columns.map(({ digests }) => digests) };
}

// Synchronous, because handing a small read to libuv's threads costs more than the read.
function readIfSmall(path: string, buffer: Buffer, offset: number): FileStatus {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw isAFolder(path);
    if (!stats.isFile()) return { unsized: true };
    const file = versionOf(path, stats);
    if (file.size > SMALL_FILE_BYTES) return { large: file };
    const size = readSmall(file, buffer, offset);
    return size > SMALL_FILE_BYTES ? { unsized: true } : size;
  } catch (error) {
    return toFailure(path, error);
  }
}

/** Reads to the end, or to a byte more than a small file has. Files in /proc and /sys misstate their size. */
function readSmall(file: FileVersion, buffer: Buffer, offset: number): number {
  const descriptor = openFile(file);
  try {
    for (let size = 0; ; ) {
      const length = readSync(descriptor, buffer, offset + size, SMALL_FILE_BYTES + 1 - size, null);
      size += length;
      if (length === 0 || size === file.size || size > SMALL_FILE_BYTES) return size;
    }
  } finally {
    closeUnchanged(descriptor, file);
  }
}
