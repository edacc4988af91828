import { readSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { TaskControl } from '../src/pool/task-control.js';
import type { FileOutcome, FileVersion, HashSmallFilesTask } from '../src/pool/tasks.js';
import { loadDigester, widthOf } from './digester.js';
import { closeUnchanged, fileChanged, isAFolder, openFile, toFailure, versionOf } from './files.js';
import { withReadBuffer } from './read-buffers.js';

const SMALL_FILE_BYTES = 2 ** 17;
const BYTES_PER_TURN = 2 ** 20;

/** Hashes the small files among the paths, and tells what the others are. */
export async function hashSmallFiles(task: HashSmallFilesTask): Promise<FileOutcome[]> {
  const control = new TaskControl(task.control);
  const createDigester = await loadDigester(task.plan);
  const width = widthOf(task.plan);
  return withReadBuffer(async (buffer) => {
    const outcomes: FileOutcome[] = [];
    let bytesThisTurn = 0;
    while (outcomes.length < task.paths.length) {
      control.throwIfStopped();
      const found = task.paths
        .slice(outcomes.length, outcomes.length + width)
        .map((path, lane) => readIfSmall(path, buffer.subarray(lane * SMALL_FILE_BYTES)));
      const contents = found.filter((entry) => entry instanceof Uint8Array);
      const digester = createDigester(contents.length);
      digester.update(contents);
      const digests = digester.digests();
      for (const entry of found) {
        outcomes.push(
          entry instanceof Uint8Array ? { size: entry.length, digests: digests.shift() ?? {} } : entry,
        );
      }

      const bytes = contents.reduce((sum, content) => sum + content.length, 0);
      control.addProgress(bytes);
      bytesThisTurn += bytes;
      if (bytesThisTurn >= BYTES_PER_TURN) bytesThisTurn = await nextTurn(0);
    }
    return outcomes;
  });
}

// Synchronous, because handing a small read to libuv's threads costs more than the read.
function readIfSmall(path: string, buffer: Buffer): Uint8Array | FileOutcome {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw isAFolder(path);
    if (!stats.isFile()) return { unsized: true };
    const file = versionOf(path, stats);
    if (file.size > SMALL_FILE_BYTES) return { large: file };
    const length = readWhole(file, buffer);
    if (length === file.size) return buffer.subarray(0, length);
    // Files in /proc say that they are empty.
    if (file.size === 0) return { unsized: true };
    throw fileChanged(path);
  } catch (error) {
    return toFailure(path, error);
  }
}

function readWhole(file: FileVersion, buffer: Buffer): number {
  const descriptor = openFile(file);
  try {
    let length = 0;
    let bytesRead: number;
    do {
      bytesRead = readSync(descriptor, buffer, length, Math.max(1, file.size - length), length);
      length += bytesRead;
    } while (bytesRead > 0 && length < file.size);
    return length;
  } finally {
    closeUnchanged(descriptor, file);
  }
}
