import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** The folders whose files may import a tool by its name. The benchmark runs from .bench. */
const USERS = ['test/slow', 'test/interop', 'test/package', 'bench', '.bench'];
const STAMP = 'tools/node_modules/.fingerprint';

const manifest = readFileSync('tools/package.json', 'utf8');

function installUnlessCurrent(): void {
  const lock = readFileSync('tools/package-lock.json');
  const fingerprint = createHash('sha256').update(manifest).update(lock).digest('hex');
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === fingerprint) return;
  // The benchmark's standard output may be JSON.
  console.error('Installing the tools in tools/package.json.');
  execSync('npm ci --prefer-offline --loglevel=error', { cwd: 'tools', stdio: ['ignore', 2, 2] });
  writeFileSync(STAMP, fingerprint);
}

/** One link for each tool, and none for what it depends on: an old SDK's parts must not hide the root's. */
function linkInto(folder: string): void {
  const links = join(folder, 'node_modules');
  rmSync(links, { recursive: true, force: true });
  for (const name of Object.keys(JSON.parse(manifest).dependencies)) {
    const link = join(links, name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve('tools/node_modules', name), link, 'junction');
  }
}

installUnlessCurrent();
for (const folder of USERS) linkInto(folder);
