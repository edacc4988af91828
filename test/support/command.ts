import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { credentials, date, targets } from './fixtures.js';
import { expectedUrl } from './oracles.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const COMMAND = `${ROOT}dist/cli.cjs`;
export const KEYS_IN_ENV = {
  SIGNPOOL_ACCESS_KEY_ID: credentials.accessKeyId,
  SIGNPOOL_SECRET_ACCESS_KEY: credentials.secretAccessKey,
};
export const WHEN = ['--region', 'eu-west-1', '--date', date.toISOString()];
export const S3 = [...WHEN, '--bucket', 'photos'];

/** Starts a program with none of this machine's settings. `done` resolves when it has ended. */
export function launch(program, args, { env = KEYS_IN_ENV, ...options } = {}) {
  const child = spawn(program, args, {
    env: { PATH: process.env.PATH, HOME: '/nonexistent', ...env },
    ...options,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [out, err] = [[], []];
  child.stdin?.on('error', () => {});
  child.stdout?.on('data', (chunk) => out.push(chunk));
  child.stderr?.on('data', (chunk) => err.push(chunk));
  const done = new Promise((resolve) =>
    child.on('close', (code, signal) => {
      const bytes = Buffer.concat(out);
      resolve({ code: code ?? signal, bytes, stdout: String(bytes), stderr: String(Buffer.concat(err)) });
    }),
  );
  return { child, done };
}

export function run(program, args, { input = '', ...options } = {}) {
  const { child, done } = launch(program, args, options);
  child.stdin?.end(input);
  return done;
}

export const start = (args, options) => launch(process.execPath, [COMMAND, ...args], options);
export const signpool = (args, options) => run(process.execPath, [COMMAND, ...args], options);

export async function expectedLines(items, { provider = 's3', ...options } = {}) {
  const urls = await Promise.all(
    items.map((item) => expectedUrl(targets[provider], item, { date, ...options })),
  );
  return urls.map((url) => `${url}\n`).join('');
}
