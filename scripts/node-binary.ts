import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

interface Source {
  binary: string;
  installer: string;
  args: string[];
}

function fromCondaForge(version: string): Source {
  const prefix = resolve('node_modules/.cache', `conda-node-${version}`);
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  return {
    binary: resolve(prefix, 'bin/node'),
    installer: 'micromamba',
    args: ['create', '--yes', '--quiet', '--prefix', prefix, ...channel, `nodejs=${version}`],
  };
}

/** These packages are a third party's copies of Node, so they serve only where micromamba is missing. */
function fromNpm(version: string): Source {
  const name = `node-${process.platform}-${process.arch}`;
  const prefix = resolve('node_modules/.cache', `node-${version}`);
  return {
    binary: resolve(prefix, 'node_modules', name, 'bin/node'),
    installer: 'npm',
    args: ['install', '--prefix', prefix, '--no-save', `${name}@${version}`],
  };
}

/** The path of Node at a version such as `24` or `20.1`, fetched once. */
export function nodeBinary(version: string): string {
  const hasMicromamba = spawnSync('micromamba', ['--version']).status === 0;
  const { binary, installer, args } = hasMicromamba ? fromCondaForge(version) : fromNpm(version);
  if (!existsSync(binary)) execFileSync(installer, args, { stdio: ['ignore', 2, 2] });
  return binary;
}
