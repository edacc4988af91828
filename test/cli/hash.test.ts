import { mkdirSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { COMMAND, run, signpool } from '../support/command.js';
import { hexDigest, MIB, scratchFolder } from '../support/fixtures.js';
import { hasProgram } from '../support/programs.js';

const { folder, write } = scratchFolder();
const hash = (args, options) => signpool(['hash', ...args], { cwd: folder, ...options });
write('abc', 'abc');

describe.skipIf(!hasProgram('sha256sum', 'GNU') || process.platform !== 'linux')(
  'beside GNU coreutils',
  () => {
    mkdirSync(join(folder, 'tree/sub'), { recursive: true });
    for (const name of [
      'plain',
      'with space',
      'line\nbreak',
      'back\\slash',
      'return\r',
      '*star',
      '-',
      'é) = 0',
      'sub/deep',
    ])
      write(`tree/${name}`, name);
    if (process.platform === 'linux')
      writeFileSync(Buffer.from(`${folder}/tree/latin\xe9`, 'latin1'), 'not UTF-8');
    symlinkSync('..', join(folder, 'tree/sub/loop'));
    const theirs = async (command) =>
      (
        await run('sh', ['-c', `find tree -type f -print0 | LC_ALL=C sort -z | xargs -0 ${command}`], {
          cwd: folder,
        })
      ).bytes;

    it('prints the bytes that sha256sum does, odd names included', async () => {
      const { code, bytes, stderr } = await hash(['tree']);
      expect([code, bytes.toString('latin1')]).toEqual([0, (await theirs('sha256sum')).toString('latin1')]);
      expect(stderr).toMatch(/loop: left out/);
    });

    it('prints several algorithms so that each tool finds its own', async () => {
      const { bytes } = await hash(['tree', '-a', 'SHA-256,md5']);
      for (const tool of ['sha256sum', 'md5sum']) {
        const { code, stdout } = await run(tool, ['-c'], { cwd: folder, input: bytes });
        expect([code, stdout.match(/: OK$/gm).length]).toEqual([0, 10]);
      }
    });

    it.each(['sha256sum', 'md5sum -b', 'sha1sum --tag'])('checks the list of %s', async (command) => {
      const { code, stdout } = await hash(['--check', '-'], { input: await theirs(command) });
      expect([code, stdout.match(/: OK$/gm).length]).toEqual([0, 10]);
    });
  },
);

it('hashes stdin, and goes on after a bad file', async () => {
  const { code, stdout, stderr } = await hash(['missing', '-', 'abc', '--json'], { input: 'piped' });
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual([
    { path: '-', size: 5, digests: { sha256: hexDigest('sha256', 'piped') } },
    { path: 'abc', size: 3, digests: { sha256: hexDigest('sha256', 'abc') } },
  ]);
  expect([code, stderr]).toEqual([1, 'signpool: missing: no such file. [FILE_NOT_FOUND]\n']);
});

it('--check tells each failure, in a list saved on Windows', async () => {
  const md5 = hexDigest('md5', 'abc');
  const list = [`${md5}  missing`, `${md5.toUpperCase()} *abc`, 'noise', `${md5}  ${write('other', 'x')}`];
  const { code, stdout, stderr } = await hash([
    '--check',
    write('list', Buffer.from(`\ufeff${list.join('\r\n')}`, 'utf16le')),
  ]);
  expect([code, stdout]).toEqual([1, `missing: FAILED open or read\nabc: OK\n${folder}/other: FAILED\n`]);
  expect(stderr).toMatch(/list:3: This is not a checksum line/);
  expect((await hash(['--check', write('empty', '')])).code).toBe(1);
});

it('leaves out the file that its output goes to', async () => {
  mkdirSync(join(folder, 'own/sub'), { recursive: true });
  write('own/sub/SUMS', 'abc');
  const script = `"${process.execPath}" "${COMMAND}" hash . > SUMS && cat SUMS`;
  expect(await run('sh', ['-c', script], { cwd: join(folder, 'own') })).toMatchObject({
    stdout: `${hexDigest('sha256', 'abc')}  ./sub/SUMS\n`,
    stderr: expect.stringMatching(/\.\/SUMS: left out/),
  });
});

it('walks a folder whose file system gives no types', async () => {
  mkdirSync(join(folder, 'nfs/süb'), { recursive: true });
  write('nfs/süb/é', 'abc');
  const noTypes = write(
    'no-types.cjs',
    `const binding = process.binding('fs'), { readdir } = binding;
    binding.readdir = (...args) => ((found) => (args[2] ? [found[0], found[1].map(() => 0)] : found))(readdir(...args));`,
  );
  const { stdout } = await run(process.execPath, ['-r', noTypes, COMMAND, 'hash', 'nfs'], { cwd: folder });
  expect(stdout).toBe(`${hexDigest('sha256', 'abc')}  nfs/süb/é\n`);
});

it.skipIf(!hasProgram('script', 'util-linux'))(
  'keeps names as text on a terminal, and says that it waits',
  async () => {
    mkdirSync(join(folder, 'codes'));
    write('codes/\x1b[2J\x9b', '');
    const command = `'${process.execPath}' '${COMMAND}' hash`;
    const all = `${command} codes; ${command} codes --json; ${command}`;
    const { stdout } = await run('script', ['-qec', all, '/dev/null'], { cwd: folder, input: '\x04' });
    expect(stdout).toContain('  codes/\\u001b[2J\\u009b\r\n{"path":"codes/\\u001b[2J\\u009b"');
    expect(stdout).toContain('what you type is hashed');
  },
);

it.skipIf(!hasProgram('script', 'util-linux'))(
  'draws a bar with rate and time left on a terminal only',
  async () => {
    truncateSync(write('large', ''), 300 * MIB);
    const command = `'${process.execPath}' '${COMMAND}' hash large --engine hash-wasm`;
    expect((await run('script', ['-qec', command, '/dev/null'], { cwd: folder })).stdout).toMatch(
      /\[[#-]+\] \d+% .*iB\/s +\d+:\d\d left/,
    );
    expect((await run('sh', ['-c', command], { cwd: folder })).stderr).toBe('');
  },
);
