import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { expectedLines, ROOT, run, S3 } from '../support/command.js';
import { date, numberedKeys, scratchFolder, targets } from '../support/fixtures.js';
import { sh, tool } from './npm.js';

const { folder } = scratchFolder();

const PROGRAM = `
  const pool = new SigningPool({ threads: 2 });
  const keys = Array.from({ length: 50000 }, (_, index) => 'folder/' + index + '.jpg');
  pool.warmUp()
    .then(() => pool.bucket(${JSON.stringify(targets.s3)}).presignMany(keys, { date: new Date(${date.getTime()}) }))
    .then((urls) => console.log(urls.length, pool.stats().batchesOnThreads > 0, urls[49999]));`;
const TYPED = `
  import { SigningPool, type UrlBatch } from 'signpool';
  export async function use(pool: SigningPool): Promise<UrlBatch<{ key: string; id: number }> | undefined> {
    const bucket = pool.bucket({ provider: 's3', region: 'r', credentials: { accessKeyId: 'a', secretAccessKey: 'b' } });
    // A bucket's own provider still makes a target, though there are providers with other credentials.
    pool.bucket({ provider: bucket.target.provider, region: 'r', credentials: { accessKeyId: 'a', secretAccessKey: 'b' } });
    await pool.bucket({ provider: 'azure', bucket: 'c', credentials: { connectionString: 's' } }).presign('k');
    // @ts-expect-error A key is a string.
    await bucket.presign(7);
    await bucket.presign({ key: 'k', query: new URLSearchParams(), headers: { 'content-length': 5, gone: undefined } });
    await bucket.sign({ key: 'k', headers: new Headers(), body: new Blob([]) }, { query: new Map([['a', 1]]) });
    await pool.hashFile(new URL('file:///a'));
    for await (const { items } of bucket.presignStream([[{ key: 'k', id: 1 }]], { paged: true, borrow: true })) items[0].id++;
    for await (const batch of bucket.presignStream([{ key: 'k', id: 1 }])) return batch;
  }`;

const printed = async () => `50000 true ${await expectedLines(['folder/49999.jpg'])}`;
const tarball = inject('tarball');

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

it.each([
  ['publint', '--strict'],
  ['attw', '--quiet'],
])('passes %s', (name, flag) => {
  const { status, stdout } = spawnSync(tool(`.bin/${name}`), [tarball, flag], { encoding: 'utf8' });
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
      stdout: await printed(),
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
    const config =
      '[default]\naws_access_key_id = a\naws_secret_access_key = b\n[profile p]\nrole_arn = x\nsource_profile = default';
    writeFileSync(join(app, 'aws-config'), config);
    const sign = (...flags) =>
      run(process.execPath, ['node_modules/.bin/signpool', 'sign', 'k', ...S3, ...flags], {
        cwd: app,
        env: { AWS_CONFIG_FILE: 'aws-config' },
      });
    expect(await sign()).toMatchObject({ code: 0, stderr: '' });
    expect(await sign('--profile', 'p')).toMatchObject({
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
    const { status, stdout } = spawnSync(
      join(ROOT, 'node_modules/.bin/tsc'),
      [...flags, 'typed.mts', 'typed.cts'],
      {
        cwd: app,
        encoding: 'utf8',
      },
    );
    expect(status, stdout).toBe(0);
  });
});
