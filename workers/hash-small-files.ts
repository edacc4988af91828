import { readSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { TaskControl } from '../src/pool/task-control.js';
import type { FileVersion, Finding, HashSmallFilesTask, SmallFiles } from '../src/pool/tasks.js';
import { loadPlan } from './digester.js';
import { closeUnchanged, isAFolder, openFile, toFailure, versionOf } from './files.js';
import { withReadBuffer } from './read-buffers.js';

const SMALL_FILE_BYTES = 2 ** 16;
const BYTES_PER_TURN = 2 ** 19;

/** Hashes the small files among the paths, and tells what the others are. */
export async function hashSmallFiles({
  paths,
  plan,
  control: memory,
}: HashSmallFilesTask): Promise<SmallFiles> {
  const control = new TaskControl(memory);
  const columns = (await loadPlan(plan)).map((step) => ({ ...step, digests: [] as string[] }));
  const findings: Finding[] = [];
  await withReadBuffer(async (buffer) => {
    while (findings.length < paths.length) {
      if (findings.length > 0) await nextTurn();
      control.throwIfStopped();
      const contents: Uint8Array[] = [];
      let used = 0;
      while (findings.length < paths.length && used < BYTES_PER_TURN) {
        const finding = readIfSmall(paths[findings.length] as string, buffer, used);
        findings.push(finding);
        if (typeof finding !== 'number') continue;
        contents.push(buffer.subarray(used, used + finding));
        used += finding;
      }
      for (const { engine, algorithm, digests } of columns)
        digests.push(...engine.digestEach(algorithm, contents));
      control.addProgress(used);
    }
  });
  return { findings, digests: columns.map(({ digests }) => digests) };
}

// Synchronous, because handing a small read to libuv's threads costs more than the read.
function readIfSmall(path: string, buffer: Buffer, offset: number): Finding {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw isAFolder(path);
    if (!stats.isFile()) return { unsized: true };
    const file = versionOf(path, stats);
    if (file.size > SMALL_FILE_BYTES) return { large: file };
    // A short read is no proof of a change on every file system, so the careful reader decides.
    if (readOnce(file, buffer, offset) === file.size) return file.size;
    // Files in /proc say that they are empty.
    return file.size === 0 ? { unsized: true } : { large: file };
  } catch (error) {
    return toFailure(path, error);
  }
}

/** Asks for a byte too many, which shows a file that holds more than its size says. */
function readOnce(file: FileVersion, buffer: Buffer, offset: number): number {
  const descriptor = openFile(file);
  try {
    return readSync(descriptor, buffer, offset, file.size + 1, 0);
  } finally {
    closeUnchanged(descriptor, file);
  }
}
