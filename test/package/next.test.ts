import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, inject, it, vi } from 'vitest';
import { freePort } from '../interop/servers.js';
import { expectedLines, launch, run } from '../support/command.js';
import { date, hexDigest, MIB, scratchFolder, targets } from '../support/fixtures.js';
import { sh } from './npm.js';

const { folder } = scratchFolder();
const app = join(folder, 'app');
const env = { PATH: process.env.PATH, NEXT_TELEMETRY_DISABLED: '1' };

const LOADERS = {
  import: "import { SigningPool } from 'signpool';",
  require: "const { SigningPool } = require('signpool');",
};
// With hash-wasm, the workers need every package that they can load.
const ROUTE = `
  export const dynamic = 'force-dynamic';
  export async function GET() {
    const pool = new SigningPool({ threads: 2, engine: 'hash-wasm' });
    await pool.warmUp();
    const keys = Array.from({ length: 4096 }, (_, index) => 'folder/' + index + '.jpg');
    const urls = await pool.bucket(${JSON.stringify(targets.s3)}).presignMany(keys, { date: new Date(${date.getTime()}) });
    const { digests } = await pool.hash(Buffer.alloc(${MIB}, 'signpool'));
    const { batchesOnThreads } = pool.stats();
    await pool.close();
    return Response.json({ url: urls.at(-1), sha256: digests.sha256, batchesOnThreads });
  }`;

function write(path, text) {
  mkdirSync(dirname(join(app, path)), { recursive: true });
  writeFileSync(join(app, path), text);
}

beforeAll(() => {
  write('package.json', '{}');
  const packages = [inject('tarball'), 'next@16', 'react@19', 'react-dom@19'];
  sh(app, 'npm', 'install', '--prefer-offline', '--ignore-scripts', ...packages);
  for (const [name, load] of Object.entries(LOADERS)) write(`app/${name}/route.js`, load + ROUTE);
});

/** Builds the app, and serves it from where the app's own node_modules is out of reach. */
async function deploy(bundler, serverExternalPackages) {
  write(
    'next.config.js',
    `module.exports = ${JSON.stringify({ output: 'standalone', serverExternalPackages })};`,
  );
  rmSync(join(app, '.next'), { recursive: true, force: true });
  const built = await run(process.execPath, ['node_modules/next/dist/bin/next', 'build', `--${bundler}`], {
    cwd: app,
    env,
  });
  expect(built.code, built.stdout + built.stderr).toBe(0);
  const deployed = join(folder, `${bundler}-${serverExternalPackages.length}`);
  renameSync(join(app, '.next/standalone'), deployed);

  const port = await freePort();
  launch(process.execPath, ['server.js'], {
    cwd: deployed,
    env: { ...env, HOSTNAME: '127.0.0.1', PORT: String(port) },
  });
  const patiently = { timeout: 60_000, interval: 200 };
  return async (route) =>
    (await vi.waitFor(() => fetch(`http://127.0.0.1:${port}/${route}`), patiently)).json();
}

async function answer(batchesOnThreads) {
  const url = (await expectedLines(['folder/4095.jpg'])).trim();
  return { url, sha256: hexDigest('sha256', Buffer.alloc(MIB, 'signpool')), batchesOnThreads };
}

describe.each(['turbopack', 'webpack'])(
  'a standalone Next.js build with %s',
  { timeout: 600_000 },
  (bundler) => {
    it('has threads once signpool is in serverExternalPackages', async () => {
      const get = await deploy(bundler, ['signpool']);
      for (const route of Object.keys(LOADERS)) {
        expect(await get(route)).toEqual(await answer(3));
        // The routes share what was copied, so each must also have asked for it.
        const { files } = JSON.parse(
          readFileSync(join(app, `.next/server/app/${route}/route.js.nft.json`), 'utf8'),
        );
        for (const needed of ['/signpool-worker.cjs', '/piscina/dist/worker.js'])
          expect(files).toContainEqual(expect.stringContaining(needed));
      }
    });

    it('gives the same results without that setting', async () => {
      const get = await deploy(bundler, []);
      for (const route of Object.keys(LOADERS))
        expect(await get(route)).toEqual(await answer(expect.any(Number)));
    });
  },
);
