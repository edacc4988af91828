import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { timers } from '@sinonjs/fake-timers';
import { describe, expect, it } from 'vitest';
import { ROOT, run } from '../support/command.js';
import { date, MIB, scratchFolder, targets } from '../support/fixtures.js';

const { folder, write } = scratchFolder();
const SIZE = 17 * MIB;
const file = write('bytes', Buffer.alloc(SIZE, 'signpool'));
const quoted = (...path) => JSON.stringify(join(ROOT, ...path));
const sinon = JSON.stringify(createRequire(import.meta.url).resolve('@sinonjs/fake-timers'));

/** Writes what came of it to a file, because fake timers can stop Node's own streams. */
const work = (name) => `
  const fs = require('node:fs');
  const everyWait = require(${quoted('test/support/every-wait.cjs')});
  const given = { target: ${JSON.stringify(targets.s3)}, file: ${JSON.stringify(file)} };
  const outcomes = [];
  for (const threads of [0, 2])
    outcomes.push(await everyWait(signpool, { ...given, threads, bytes: fs.readFileSync(given.file) }));
  fs.writeFileSync(${JSON.stringify(join(folder, `${name}.json`))}, JSON.stringify(outcomes));`;

async function expectDone(name, args) {
  const { code, stdout, stderr } = await run(process.execPath, args, { cwd: folder });
  expect(code, stdout + stderr).toBe(0);
  expect(createRequire(import.meta.url)(join(folder, `${name}.json`))).toEqual(
    [false, true].map((usedThreads) => ({
      streamed: 1,
      signed: 3000,
      signedAt: '20260304',
      isAllSent: true,
      listed: [SIZE, SIZE],
      areHashesRight: true,
      parts: 17,
      timedOut: 'CREDENTIALS_TIMEOUT',
      usedThreads,
    })),
  );
}

const now = date.getTime();
const IMPORT = `const signpool = await import('${pathToFileURL(join(ROOT, 'dist/index.js'))}');`;
const REQUIRE = `const signpool = require(${quoted('dist/index.cjs')});`;
const ESM_REQUIRE = `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;

describe.each(['before', 'after'])('timers that are faked %s signpool is loaded', (when) => {
  const inOrder = (fake, load) => (when === 'before' ? `${fake} ${load}` : `${load} ${fake}`);

  describe.each([
    ['import', IMPORT],
    ['require', REQUIRE],
  ])('with %s', (how, load) => {
    it.each([
      ['node-test', `require('node:test').mock.timers.enable({ now: ${now} });`],
      [
        'sinon',
        `const sinon = require(${sinon}); sinon.install({ now: ${now}, toFake: Object.keys(sinon.timers) });`,
      ],
    ])('by %s', async (faker, fake) => {
      const name = `${faker}-${when}-${how}`;
      const sync = "require('node:module').syncBuiltinESMExports();";
      await expectDone(name, [write(`${name}.mjs`, ESM_REQUIRE + inOrder(fake + sync, load) + work(name))]);
    });
  });

  it.each(['node', 'jsdom'])('by jest, in its %s environment', async (environment) => {
    const name = `jest-${when}-${environment}`;
    const body = inOrder(`jest.useFakeTimers({ now: ${now} });`, REQUIRE) + work(name);
    const test = write(`${name}.test.js`, `it('works', async () => { ${body} }, 50000);`);
    const testEnvironment = join(ROOT, `tools/node_modules/jest-environment-${environment}/build/index.js`);
    const config = JSON.stringify({ testEnvironment, rootDir: folder, transform: {} });
    await expectDone(name, [join(ROOT, 'tools/node_modules/jest/bin/jest.js'), '--config', config, test]);
  });

  it('by vitest', async () => {
    const name = `vitest-${when}`;
    const toFake = JSON.stringify(Object.keys(timers));
    const fake = `vi.useFakeTimers({ now: ${now}, toFake: ${toFake} });`;
    const body = inOrder(fake, IMPORT) + work(name);
    const test = write(`${name}.test.mjs`, `${ESM_REQUIRE} it('works', async () => { ${body} }, 50000);`);
    await expectDone(name, [
      join(ROOT, 'node_modules/vitest/vitest.mjs'),
      'run',
      '--globals',
      '--pool=threads',
      test,
    ]);
  });
});
