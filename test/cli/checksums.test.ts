import { createHash } from 'node:crypto';
import { describe, expect, it, vi } from 'vitest';
import { defineHash } from '../../src/cli/commands/hash.js';
import { hexDigest, MIB, scratchFolder, seededBytes } from '../support/fixtures.js';
import { runInProcess } from '../support/in-process.js';
import RELEASED_LISTS from './lists-of-0.1.0.json';

vi.mock('../../src/cli/writers/destination.js');

const { folder, write } = scratchFolder();
process.chdir(folder);
const hash = (...args) => runInProcess(defineHash, ['hash', '--threads', '0', ...args]);
const check = (list, ...flags) => hash('--check', write('list', list), ...flags);
const words = (text) => text.split(' ').filter(Boolean);

const video = seededBytes(6 * MIB);
const FILES = ['video', 'empty', 'odd\\\n) = name'];
const ALL_OK = 'video: OK\nempty: OK\n\\odd\\\\\\n) = name: OK\n';
for (const [index, contents] of [video, '', 'abc'].entries()) write(FILES[index], contents);
write('digits', '123456789');
write('damaged', Buffer.concat([video.subarray(1), Buffer.of(0)]));

/** An ETag, or a composite checksum, of the video. */
function inParts(algorithm, sizes) {
  let end = 0;
  const whole = createHash(algorithm);
  for (const size of sizes) {
    end += size;
    whole.update(
      createHash(algorithm)
        .update(video.subarray(end - size, end))
        .digest(),
    );
  }
  return `${whole.digest(algorithm === 'md5' ? 'hex' : 'base64')}-${sizes.length}`;
}

describe('a list that version 0.1.0 wrote', () => {
  it.each(Object.entries(RELEASED_LISTS))(
    'opens whole, and is still written: hash %s',
    async (flags, lines) => {
      const list = `${lines.join('\n')}\n`;
      expect(await check(list)).toEqual({ code: 0, stdout: ALL_OK, stderr: '' });
      expect((await hash(...FILES, ...words(flags))).stdout).toBe(list);
      expect(await check(list.replaceAll('video', 'damaged'))).toMatchObject({
        code: 1,
        stdout: expect.stringMatching(/^damaged: FAILED.*\nempty: OK/),
      });
    },
  );

  it('opens with 10,000 parts on one line', async () => {
    write('many', video.subarray(0, 10_000));
    const { stdout } = await hash('many', '--part-size', '1', '--json');
    expect(stdout.length).toBeGreaterThan(MIB);
    expect(await check(stdout)).toMatchObject({ code: 0, stdout: 'many: OK\n' });
  });
});

// The CRCs are the check values of their standards.
it.each([
  ['crc32c', 'base64', '4waSgw=='],
  ['crc32', 'decimal', '3421780262'],
  ['crc64nvme', 'base64', 'rosUhgp5mIg='],
  ['crc64ecma', 'decimal', '11051210869376104954'],
  ['crc64ecma', 'hex', '995dc9bbdf1939fa'],
  ['md5', 'base64', createHash('md5').update('123456789').digest('base64')],
  ['sha256', 'decimal', BigInt(`0x${hexDigest('sha256', '123456789')}`).toString()],
])('prints and checks %s in %s', async (algorithm, format, value) => {
  const flags = ['digits', '-a', algorithm, '--format', format];
  expect((await hash(...flags)).stdout).toBe(`${value}  digits\n`);
  expect(JSON.parse((await hash(...flags, '--json')).stdout).digests).toEqual({ [algorithm]: value });
  expect(await hash('digits', 'empty', '--checksum', value)).toMatchObject({
    code: 1,
    stdout: 'digits: OK\nempty: FAILED\n',
  });
  expect(await check(`${value}  digits\n`)).toMatchObject({ code: 0, stdout: 'digits: OK\n' });
});

it.each([
  '--format decimal -a crc64ecma',
  '--format base64 --part-size 5MiB -a md5,crc32',
  '--format base64 --json',
])('checks its own list of %s', async (flags) => {
  expect(await check((await hash(...FILES, ...words(flags))).stdout)).toMatchObject({
    code: 0,
    stdout: ALL_OK,
  });
});

describe.each([
  ['--etag', 'md5'],
  ['--checksum', 'sha256'],
  ['--checksum', 'sha1'],
])('%s with %s in parts', (flag, algorithm) => {
  const verdict = async (path, sizes, ...flags) => {
    const { code, stdout } = await hash(path, flag, `"${inParts(algorithm, sizes)}"`, ...flags);
    expect(code).toBe(stdout.includes(': OK') ? 0 : 1);
    return stdout.slice(path.length + 2, -1);
  };

  it('finds the part size, with an empty last part too', async () => {
    expect(await verdict('video', [5 * MIB, MIB])).toBe('OK, in parts of 5242880 bytes');
    expect(await verdict('video', [3 * MIB, 3 * MIB, 0], '--part-size', '3MiB')).toBe(
      'OK, in parts of 3145728 bytes',
    );
  });

  it('takes uneven parts', async () => {
    expect(await verdict('video', [MIB, 4 * MIB, MIB], '--part-size', '1MiB,4MiB,1MiB')).toBe('OK');
    expect((await hash('video', '-a', algorithm, '--part-size', '1MiB,4MiB,1MiB')).stdout).toContain(
      ` (video) = ${inParts(algorithm, [MIB, 4 * MIB, MIB])}\n`,
    );
  });

  it('tells a size that it cannot guess from damage', async () => {
    const sizes = [4_000_001, 6 * MIB - 4_000_001];
    expect(await verdict('video', sizes)).toMatch(/\(tried 5MiB, .*\)\. That is no proof of damage/);
    expect(await verdict('video', sizes, '--part-size', '4000001')).toMatch(/^OK/);
    expect(await verdict('damaged', sizes, '--part-size', '4000001')).toBe('FAILED');
    expect(await verdict('damaged', [6 * MIB])).toBe('FAILED');
  });
});

it('takes a composite checksum without its count, given the part size', async () => {
  const value = inParts('sha256', [5 * MIB, MIB]).slice(0, -2);
  expect(await hash('video', 'damaged', '--checksum', value, '--part-size', '5MiB')).toMatchObject({
    stdout: 'video: OK, in parts of 5242880 bytes\ndamaged: FAILED\n',
  });
});

it('warns of a part size that cannot give the count', async () => {
  expect(await hash('video', '--etag', inParts('md5', [5 * MIB, MIB]), '--part-size', '1MiB')).toMatchObject({
    stdout: 'video: FAILED\n',
    stderr: expect.stringContaining('do not make 2 parts'),
  });
});

describe('--check', () => {
  const etagLine = (sizes) => `ETAG (video) = ${inParts('md5', sizes)}\n`;

  it('takes --part-size, and says in JSON what it tried without', async () => {
    const list = etagLine([4_000_001, 6 * MIB - 4_000_001]);
    expect((await check(list, '--part-size', '4000001')).stdout).toBe('video: OK\n');
    expect(JSON.parse((await check(list, '--json')).stdout)).toMatchObject({
      ok: false,
      guessed: true,
      tried: expect.arrayContaining([5 * MIB]),
    });
  });

  it('checks every line about a file', async () => {
    const list = etagLine([5 * MIB, MIB]);
    expect((await check(`${list}SHA1-COMPOSITE (video) = ${'A'.repeat(27)}=-2`)).stdout).toBe(
      'video: FAILED\n',
    );
    expect((await check(list + etagLine([4 * MIB, 2 * MIB]))).stdout).toBe('video: OK\nvideo: OK\n');
  });

  it('reads a clear-signed list, and says that the signature is not checked', async () => {
    const line = `${hexDigest('sha256', '123456789')}  digits`;
    const list = `-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n${line}\n- ${line}\n-----BEGIN PGP SIGNATURE-----\nVersion: 1\n\niQIzBAEBCAAd\n=q1Fz\n-----END PGP SIGNATURE-----\n`;
    expect(await check(list)).toEqual({
      code: 0,
      stdout: 'digits: OK\n',
      stderr: expect.stringMatching(/^.*signature is not checked.*\n$/),
    });
  });

  it.each([
    '2024 report',
    '{"path":"digits","digests":{}}',
    '{"path":"digits","digests":{"sha3":"00"}}',
    '{',
    'MD5 (digits) = 4waSgw==',
  ])('fails on the line %s', async (line) => {
    expect(await check(`4waSgw==  digits\n${line}\n`)).toMatchObject({
      code: 1,
      stdout: 'digits: OK\n',
      stderr: expect.stringContaining('list:2: '),
    });
  });
});

it.each([
  ['digits -a sha3', /one of sha256/],
  ['digits --part-size 0', /from 1 to 5 GiB/],
  ['digits --part-size big', /like 4096/],
  ['digits --part-size 5,242,880', /without commas/],
  ['digits --etag x', /not an ETag/],
  ['digits --checksum 4waSgw== -a sha256', /no checksum of sha256/],
  ['digits --check digits', /from the list/],
  ['- --checksum 4waSgw==-2', /not stdin/],
])('exits 2 for hash %s', async (args, message) => {
  expect(await hash(...words(args))).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

describe('a list of another tool gets one error that names it:', () => {
  const [sha256, sha512] = ['sha256', 'sha512'].map((algorithm) => hexDigest(algorithm, '123456789'));
  const done = 'CertUtil: -hashfile command completed successfully.';

  it.each([
    ['certutil', `SHA256 hash of digits:\r\n${sha256}\r\n${done}\r\n`, '--checksum'],
    ['certutil', `SHA256-Hash von digits:\r\n${sha256.replace(/../g, '$& ')}\r\n${done}\r\n`, '--checksum'],
    [
      'Get-FileHash',
      `\nAlgorithm   Hash   Path\n---------   ----   ----\nSHA256   ${sha256}   C:\\a\n`,
      'ForEach',
    ],
    ['Get-FileHash', `Algorithm : SHA256\nHash      : ${sha256}\nPath      : C:\\a\n`, 'ForEach'],
    ['Get-FileHash', `"Algorithm","Hash","Path"\n"SHA256","${sha256}","C:\\a"\n`, 'ForEach'],
    ['sha512sum', `${sha512}  digits\n${sha512} *video\n`, '--check'],
    ['sha512sum', `SHA512 (digits) = ${sha512}\nSHA512 (video) = ${sha512}\n`, '--check'],
    ['only a digest', `${sha256}\n`, '--checksum'],
  ])('%s (case %#)', async (name, list, advice) => {
    expect(await check(list)).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(`^.*list:\\d: .*${name}.*${advice}.*\n$`),
    });
  });

  it('and the lines of ours among it are checked', async () => {
    const list = `SHA512 (digits) = ${sha512}\nSHA256 (digits) = ${sha256}\n`;
    expect(await check(list)).toMatchObject({ code: 1, stdout: 'digits: OK\n' });
  });
});
