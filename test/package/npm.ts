import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

// npm passes its settings for this project on to its scripts, and they must not steer the installs in tests.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
  ),
);

export const sh = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

export const tool = (path) => fileURLToPath(new URL(`../../tools/node_modules/${path}`, import.meta.url));
