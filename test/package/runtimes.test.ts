import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checksums } from 'aws-crt';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import webpack from 'webpack';
import { nodeBinary } from '../../scripts/node-binary.js';
import { expectedLines, run } from '../support/command.js';
import { date, scratchFolder, targets } from '../support/fixtures.js';
import { sh, tool } from './npm.js';

const { folder } = scratchFolder();
const app = join(folder, 'app');
const dist = join(app, 'node_modules/signpool/dist');
const node = (args, cwd = app) => run(process.execPath, args, { cwd });

const KEYS = 5000;
const BYTES = 24 * 2 ** 20;
// The first job asks for threads. The others wait for them, so that the answer does not turn on timing.
const JOB = `
  async function job() {
    const pool = new SigningPool({ threads: 2 });
    const bucket = pool.bucket(${JSON.stringify(targets.s3)});
    const keys = Array.from({ length: ${KEYS} }, (_, index) => 'folder/' + index + '.jpg');
    const options = { date: new Date(${date.getTime()}) };
    let last;
    for await (const batch of bucket.presignStream(new Array(180).fill(keys).flat(), options)) last = batch;
    await pool.warmUp();
    const small = await bucket.presignMany(keys, options);
    const { digests } = await pool.hashParts(Buffer.alloc(${BYTES}, 'signpool'), { algorithms: ['crc32c'] });
    const cos = await pool.bucket(${JSON.stringify(targets.cos)}).presign('k', options);
    const onThreads = pool.stats().batchesOnThreads > 0;
    await pool.close();
    return [last.urls.at(-1), small.at(-1), cos, digests.crc32c, onThreads].join(' ');
  }`;
const REQUIRE = "const { SigningPool } = require('signpool');";

async function answer(onThreads) {
  const url = (await expectedLines([`folder/${KEYS - 1}.jpg`])).trim();
  const crc = checksums.crc32c(Buffer.alloc(BYTES, 'signpool')).toString(16).padStart(8, '0');
  const cos = (await expectedLines(['k'], { provider: 'cos' })).trim();
  return `${url} ${url} ${cos} ${crc} ${onThreads}`;
}

/** Without threads there is one warning, and with them none. */
async function expectJobDone({ code, stdout, stderr }, onThreads) {
  expect([code, stdout], stderr).toEqual([0, `${await answer(onThreads)}\n`]);
  expect(stderr.match(/SignpoolWarning/g) ?? [], stderr).toHaveLength(onThreads ? 0 : 1);
}

beforeAll(() => {
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{}');
  sh(app, 'npm', 'install', '--prefer-offline', inject('tarball'));
  writeFileSync(
    join(app, 'app.mjs'),
    `import { SigningPool } from 'signpool';${JOB} job().then(console.log);`,
  );
  writeFileSync(join(app, 'app.cjs'), `${REQUIRE}${JOB} job().then(console.log);`);
});

it('the CommonJS files hold no import()', () => {
  const files = readdirSync(dist).filter((name) => name.endsWith('.cjs'));
  expect(files).toContain('index.cjs');
  expect(files.filter((name) => /\bimport\(/.test(readFileSync(join(dist, name), 'utf8')))).toEqual([]);
});

it.each(['node', 'jsdom'])("runs on threads in jest's %s environment", async (name) => {
  const test = `it('works', async () => expect(await job()).toBe(${JSON.stringify(await answer(true))}), 50000);`;
  writeFileSync(join(app, 'job.test.js'), `${REQUIRE}${JOB}${test}`);
  const testEnvironment = tool(`jest-environment-${name}/build/index.js`);
  const { code, stderr } = await node([
    tool('jest/bin/jest.js'),
    '--config',
    JSON.stringify({ testEnvironment }),
  ]);
  expect([code, stderr]).toEqual([0, expect.stringContaining('1 passed')]);
  expect(stderr).not.toContain('Warning');
});

describe("under Node's permission model", () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';

  it.each([
    [[], false],
    [['--allow-worker'], true],
  ])('with the flags %j', async (flags, onThreads) => {
    await expectJobDone(await node([flag, '--allow-fs-read=*', ...flags, 'app.mjs']), onThreads);
  });
});

it.each(['app.mjs', 'app.cjs'])(
  'runs %s on threads on Node 20.1, which lacks what later ones added',
  async (file) => {
    await expectJobDone(await run(nodeBinary('20.1'), [file], { cwd: app }), true);
  },
);

it.each(['app.mjs', 'app.cjs'])('runs %s on threads on Bun', async (file) => {
  const name = `@oven/bun-${process.platform}-${process.arch === 'arm64' ? 'aarch64' : process.arch}`;
  const bun = join(folder, 'node_modules', name, 'bin/bun');
  if (!existsSync(bun))
    sh(folder, 'npm', 'install', '--prefix', folder, '--no-save', '--prefer-offline', `${name}@1`);
  await expectJobDone(await run(bun, ['--no-install', file], { cwd: app }), true);
});

const BUNDLERS = {
  esbuild(entry, outfile, external) {
    const format = entry.endsWith('.mjs') ? 'esm' : 'cjs';
    buildSync({
      entryPoints: [entry],
      outfile,
      bundle: true,
      platform: 'node',
      format,
      external,
      logLevel: 'silent',
    });
    return outfile;
  },
  async webpack(entry, outfile, external) {
    const externals = Object.fromEntries(external.map((name) => [name, `commonjs ${name}`]));
    const output = { path: dirname(outfile), filename: 'bundle.cjs' };
    const compiler = webpack({
      mode: 'production',
      optimization: { minimize: false },
      target: 'node',
      entry,
      output,
      externals,
    });
    const stats = await new Promise((resolve, reject) =>
      compiler.run((error, done) => (error ? reject(error) : resolve(done))),
    );
    expect(stats.toString('errors-warnings')).toBe('webpack compiled successfully');
    return join(output.path, output.filename);
  },
  ncc(entry, outfile, external) {
    const flags = external.flatMap((name) => ['--external', name]);
    sh(
      app,
      process.execPath,
      tool('@vercel/ncc/dist/ncc/cli.js'),
      'build',
      entry,
      '--no-cache',
      '-o',
      dirname(outfile),
      ...flags,
    );
    return join(dirname(outfile), entry.endsWith('.mjs') ? 'index.mjs' : 'index.cjs');
  },
};

describe.each(Object.keys(BUNDLERS))('bundled by %s', (bundler) => {
  describe.each(['mjs', 'cjs'])('app.%s', (extension) => {
    async function bundle(parent, external) {
      const out = join(parent, `${bundler}-${extension}-${external.length}`);
      const file = await BUNDLERS[bundler](
        join(app, `app.${extension}`),
        join(out, `bundle.${extension}`),
        external,
      );
      writeFileSync(join(out, 'worker.js'), 'console.log("The app\'s own worker.js was run.");');
      return file;
    }

    it('works alone on the calling thread, and on threads with the worker file and Piscina beside it', async () => {
      const file = await bundle(folder, []);
      await expectJobDone(await node([file]), false);
      cpSync(join(dist, 'signpool-worker.cjs'), join(dirname(file), 'signpool-worker.cjs'));
      for (const name of ['piscina', 'hash-wasm'])
        cpSync(join(app, 'node_modules', name), join(dirname(file), 'node_modules', name), {
          recursive: true,
        });
      await expectJobDone(await node([file]), true);
    });

    it('keeps its threads if signpool is external', async () => {
      await expectJobDone(await node([await bundle(app, ['signpool'])]), true);
    });
  });
});
