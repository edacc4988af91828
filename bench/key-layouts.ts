import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

// How the keys of real buckets lie. Each function gives `count` distinct keys, the same on every run.

const hash = (seed: unknown): string => createHash('md5').update(String(seed)).digest('hex');
const fraction = (seed: unknown): number => Number.parseInt(hash(seed).slice(0, 8), 16) / 2 ** 32;

function hashes(count: number): string[] {
  return Array.from({ length: count }, (_, index) => hash(index));
}

/** A year of logs, a folder a day. */
function dateFolders(count: number): string[] {
  return Array.from({ length: count }, (_, index) => {
    const time = new Date(Date.UTC(2025, 0) + fraction(index) * 365 * 86_400_000).toISOString();
    return `logs/${time.slice(0, 10).replaceAll('-', '/')}/${time.slice(11, 19)}-${hash(index).slice(8, 20)}.gz`;
  });
}

/** By Zipf's law: the second user has half as much as the first, and the last of 5,000 next to nothing. */
function unevenUsers(count: number): string[] {
  return Array.from({ length: count }, (_, index) => {
    const user = Math.floor(fraction(`user ${Math.floor(5000 ** fraction(index))}`) * 1e6);
    return `users/${user}/photos/IMG_${index}.jpg`;
  });
}

/** The files of this project's packages and of /usr. If they are too few, a second backup holds them again. */
function realTree(count: number): string[] {
  const project = fileURLToPath(new URL('../', import.meta.url));
  const names = [`${project}node_modules`, `${project}tools/node_modules`, '/usr'].flatMap((root) =>
    [...filesIn(root)].map((path) => path.replace(project, '/home/signpool/')),
  );
  return Array.from(
    { length: count },
    (_, index) => `backup-${Math.floor(index / names.length) + 1}${names[index % names.length]}`,
  );
}

function* filesIn(folder: string): Generator<string> {
  let entries: { name: string; isDirectory(): boolean }[];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch {
    return;
  }
  for (const entry of entries) {
    if (entry.isDirectory()) yield* filesIn(`${folder}/${entry.name}`);
    else yield `${folder}/${entry.name}`;
  }
}

export const LAYOUTS = { hashes, dates: dateFolders, users: unevenUsers, tree: realTree };
export type Layout = keyof typeof LAYOUTS;
