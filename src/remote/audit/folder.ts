import { isUtf8 } from 'node:buffer';
import { type Stats, statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { sep } from 'node:path';
import { SignpoolError } from '../../errors.js';
import { fileError } from '../../files/errors.js';
import { giveWay, isOverBudget } from '../../flow/budget.js';
import type { Cancellation } from '../../flow/cancellation.js';
import type { Selection } from '../selection.js';

export interface LocalFile {
  path: string;
  size: number;
}

export interface Folder {
  /** By key, in order of name. An error stands for something that cannot be compared, and all below it. */
  entries: Map<string, LocalFile | SignpoolError>;
  /** Names that are not UTF-8, and so cannot be keys. */
  misnamed: string[];
  bytes: number;
}

const notAFile = (path: string, what: string): SignpoolError =>
  new SignpoolError('NOT_A_FILE', `${path}: this is ${what}.`, { path });

export interface Scan {
  root: string;
  stats: Stats;
  /** What the keys begin with. */
  prefix: string;
  selection: Selection;
}

/** Follows links, as `aws s3 sync` does. Only a fault of the folder itself is thrown. */
export async function readFolder(
  { root, stats, prefix, selection }: Scan,
  cancellation: Cancellation,
): Promise<Folder> {
  const folder: Folder = { entries: new Map(), misnamed: [], bytes: 0 };
  const nameOf = (key: string): string => key.slice(prefix.length);

  async function namesIn(path: string, keyStart: string): Promise<string[]> {
    const names = await readdir(path);
    if (!names.some((name) => name.includes('\ufffd'))) return names.sort();
    const raw = await readdir(path, 'buffer');
    for (const name of raw)
      if (!isUtf8(name) && selection.has(nameOf(keyStart + name))) folder.misnamed.push(keyStart + name);
    return raw.filter(isUtf8).map(String).sort();
  }

  async function visit(path: string, keyStart: string, ancestors: Stats[]): Promise<void> {
    const pathStart = path.endsWith(sep) ? path : path + sep;
    for (const name of await namesIn(path, keyStart)) {
      if (isOverBudget()) await giveWay();
      cancellation.throwIfCancelled();
      const [key, path] = [keyStart + name, pathStart + name];
      if (!selection.mayHaveBelow(nameOf(key)) && !selection.has(nameOf(key))) continue;
      try {
        // A promise would cost several times as much as the call.
        const stats = statSync(path);
        if (!(stats.isDirectory() ? selection.mayHaveBelow : selection.has)(nameOf(key))) continue;
        if (stats.isFile()) {
          folder.entries.set(key, { path, size: stats.size });
          folder.bytes += stats.size;
        } else if (!stats.isDirectory()) throw notAFile(path, 'a pipe, a socket or a device');
        else if (ancestors.some((ancestor) => isSameFolder(ancestor, stats)))
          throw notAFile(path, 'a link to a folder that holds it');
        else await visit(path, `${key}/`, [...ancestors, stats]);
      } catch (error) {
        cancellation.throwIfCancelled();
        folder.entries.set(key, fileError(path, error));
      }
    }
  }

  try {
    await visit(root, prefix, [stats]);
  } catch (error) {
    cancellation.throwIfCancelled();
    throw fileError(root, error);
  }
  return folder;
}

/** Some network file systems give every folder the inode 0. */
function isSameFolder(a: Stats, b: Stats): boolean {
  return a.ino !== 0 && a.ino === b.ino && a.dev === b.dev;
}

/** The error of a folder above the key that could not be looked into. */
export function obstacleTo(key: string, { entries }: Folder): SignpoolError | undefined {
  for (let end = key.indexOf('/'); end !== -1; end = key.indexOf('/', end + 1)) {
    const entry = entries.get(key.slice(0, end));
    if (entry instanceof SignpoolError) return entry;
  }
  return undefined;
}
