import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectedLines, KEYS_IN_ENV, ROOT, run, S3 } from '../support/command.js';
import { date, numberedKeys, scratchFolder, targets } from '../support/fixtures.js';

const { folder } = scratchFolder();
const tool = (name) => join(ROOT, 'node_modules/.bin', name);
// npm passes its settings for this project on to its scripts, and they must not steer the installs below.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
  ),
);
const sh = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

const PROGRAM = `
  const pool = new SigningPool({ threads: 2 });
  pool.bucket(${JSON.stringify(targets.s3)})
    .presignMany(Array.from({ length: 50000 }, (_, index) => 'folder/' + index + '.jpg'), { date: new Date(${date.getTime()}) })
    .then((urls) => console.log(urls.length, pool.stats().batchesOnThreads > 0, urls[49999]));`;
const TYPED = `
  import { SigningPool, type UrlBatch } from 'signpool';
  export async function use(pool: SigningPool): Promise<UrlBatch<{ key: string; id: number }> | undefined> {
    const bucket = pool.bucket({ provider: 's3', region: 'r', credentials: { accessKeyId: 'a', secretAccessKey: 'b' } });
    // @ts-expect-error A key is a string.
    await bucket.presign(7);
    for await (const batch of bucket.presignStream([{ key: 'k', id: 1 }])) return batch;
  }`;

const printed = async (onThreads) => `50000 ${onThreads} ${await expectedLines(['folder/49999.jpg'])}`;
let tarball;

function install(name, source) {
  const app = join(folder, name);
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{}');
  sh(app, 'npm', 'install', '--prefer-offline', source);
  writeFileSync(join(app, 'app.mjs'), `import { SigningPool } from 'signpool';${PROGRAM}`);
  writeFileSync(join(app, 'app.cjs'), `const { SigningPool } = require('signpool');${PROGRAM}`);
  return app;
}

/** A repository of the files that git would take, committed or not. */
function snapshot() {
  const copy = join(folder, 'repository');
  const files = sh(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(copy, file));
  sh(copy, 'git', 'init');
  sh(copy, 'git', 'add', '.');
  sh(copy, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Snapshot');
  return copy;
}

beforeAll(() => {
  tarball = join(
    folder,
    sh(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1),
  );
});

it.each([
  ['publint', '--strict'],
  ['attw', '--quiet'],
])('passes %s', (name, flag) => {
  const { status, stdout } = spawnSync(tool(name), [tarball, flag], { encoding: 'utf8' });
  expect(status, stdout).toBe(0);
});

describe.each([
  ['a tarball', () => tarball],
  ['a git URL', () => `git+file://${snapshot()}`],
])('installed from %s', (name, source) => {
  let app;
  beforeAll(() => {
    app = install(name, source());
  });

  it.each(['app.mjs', 'app.cjs'])('%s signs on real workers', async (file) => {
    expect(await run(process.execPath, [file], { cwd: app })).toMatchObject({
      code: 0,
      stderr: '',
      stdout: await printed(true),
    });
  });

  it('has its command', async () => {
    const input = `key,id\n${numberedKeys(20_000).join(',1\n')},1`;
    const { stdout } = await run(process.execPath, ['node_modules/.bin/signpool', 'presign', ...S3], {
      cwd: app,
      input,
    });
    expect(stdout.split('\n').slice(19_999).join('\n')).toBe(await expectedLines(['folder/19999.jpg']));
    expect(await run(join(app, 'node_modules/.bin/signpool'), ['--version'])).toMatchObject({ code: 0 });
  });

  it('leaves the optional peers out, and names the one that a profile needs', async () => {
    expect(['bullmq', '@aws-sdk'].filter((peer) => existsSync(join(app, 'node_modules', peer)))).toEqual([]);
    const result = await run(
      process.execPath,
      ['node_modules/.bin/signpool', 'sign', 'k', ...S3, '--profile', 'p'],
      { cwd: app, env: KEYS_IN_ENV },
    );
    expect(result).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('npm install @aws-sdk/credential-provider-ini'),
    });
  });

  it('has types for ESM and CommonJS', () => {
    for (const file of ['typed.mts', 'typed.cts']) writeFileSync(join(app, file), TYPED);
    const flags = [
      '--noEmit',
      '--strict',
      '--module',
      'nodenext',
      '--typeRoots',
      join(ROOT, 'node_modules/@types'),
      '--types',
      'node',
    ];
    const { status, stdout } = spawnSync(tool('tsc'), [...flags, 'typed.mts', 'typed.cts'], {
      cwd: app,
      encoding: 'utf8',
    });
    expect(status, stdout).toBe(0);
  });

  it.each([
    ['esm', 'mjs'],
    ['cjs', 'cjs'],
  ])('bundles as %s: on workers if external, else with one warning', async (format, extension) => {
    const bundle = (external) => {
      const outfile = join(external.length > 0 ? app : folder, `bundle.${extension}`);
      buildSync({
        entryPoints: [join(app, 'app.mjs')],
        outfile,
        bundle: true,
        platform: 'node',
        format,
        external,
        logLevel: 'silent',
      });
      return run(process.execPath, [outfile]);
    };
    expect(await bundle(['signpool'])).toMatchObject({ stderr: '', stdout: await printed(true) });
    const whole = await bundle([]);
    expect(whole.stdout, whole.stderr).toBe(await printed(false));
    expect(whole.stderr.match(/WORKER_FILE_MISSING/g)).toHaveLength(1);
  });
});
