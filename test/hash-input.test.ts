import { execFileSync } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { seeded } from './support/arbitraries.js';
import { run } from './support/command.js';
import { CRCS, digestsOf, expectedParts, HASHES } from './support/digests.js';
import { collect, MIB, openPool, scratchFolder, seededBytes, targets } from './support/fixtures.js';

const { folder, write } = scratchFolder();
const isLinux = process.platform === 'linux';
const whole = (bytes, algorithms = ['sha256']) => ({
  size: bytes.length,
  digests: digestsOf(algorithms, bytes),
});

describe('input that changes after the call', () => {
  const decoy = pathToFileURL(write('decoy', 'other bytes'));

  function scramble(value) {
    if (value instanceof URL) value.href = decoy.href;
    else if (ArrayBuffer.isView(value)) value.fill(0);
    else if (typeof value === 'object') {
      for (const [name, inner] of Object.entries(value)) {
        scramble(inner);
        value[name] = typeof inner === 'number' ? inner + 1 : undefined;
      }
    }
  }

  function casesFor(bytes, algorithms, cut) {
    const path = write('given', bytes);
    const partSizes = [cut, bytes.length - cut];
    const [even, uneven] = [cut, partSizes].map((sizes) => expectedParts(bytes, sizes, algorithms));
    const { etag } = expectedParts(bytes, partSizes, ['md5']);
    const url = () => pathToFileURL(path);
    const options = (more = {}) => structuredClone({ algorithms, ...more });
    const hmac = createHmac('sha1', bytes.subarray(0, cut)).update(bytes).digest('hex');
    const rows = [{ path: url(), partSizes: [...partSizes] }, url()];
    return [
      ['hash', [Buffer.from(bytes), options()], whole(bytes, algorithms)],
      [
        'hash',
        [[Buffer.from(bytes.subarray(0, cut)), Buffer.from(bytes.subarray(cut))], options()],
        whole(bytes, algorithms),
      ],
      ['hashFile', [url(), options()], whole(bytes, algorithms)],
      [
        'hashFiles',
        [rows, options()],
        [
          { path, ...uneven },
          { path, ...whole(bytes, algorithms) },
        ],
      ],
      ['hashParts', [Buffer.from(bytes), options({ partSize: cut })], even],
      ['hashParts', [url(), options({ partSizes })], uneven],
      [
        'hashPartRange',
        [url(), options({ partSize: cut, fromPart: 1, toPart: 1 })],
        expect.objectContaining({ parts: even.parts.slice(0, 1) }),
      ],
      ['matchEtag', [url(), etag, options({ partSizes })], { match: true, tried: partSizes, guessed: false }],
      ['hmac', ['sha1', Buffer.from(bytes.subarray(0, cut)), Buffer.from(bytes)], hmac],
    ];
  }

  it('changes the result of no method', async () => {
    const pool = openPool();
    const property = fc.asyncProperty(
      fc.uint8Array({ minLength: 20, maxLength: 200 }),
      fc.shuffledSubarray([...HASHES, ...CRCS], { minLength: 1 }),
      fc.integer({ min: 5, max: 20 }),
      async (bytes, algorithms, cut) => {
        for (const [method, args, expected] of casesFor(Buffer.from(bytes), algorithms, cut)) {
          const result = pool[method](...args);
          scramble(args);
          expect(await (method === 'hashFiles' ? collect(result) : result), method).toEqual(expected);
        }
      },
    );
    await fc.assert(property, seeded(25));
  });

  it('bytes up to 16 MiB may be filled again at once, call after call', async () => {
    const pool = openPool();
    await pool.warmUp();
    const reused = Buffer.alloc(16 * MIB);
    const sizes = [16 * MIB, MIB, 2 * MIB + 1, MIB / 2];
    const expected = sizes.map((size, index) => whole(Buffer.alloc(size, index)));
    for (const _ of [1, 2]) {
      const calls = sizes.map((size, index) => pool.hash(reused.fill(index).subarray(0, size)));
      expect(await Promise.all(calls)).toEqual(expected);
    }
  });

  it('hashFiles takes each row as it is pulled', async () => {
    const contents = ['first', 'the second', 'and a third'].map((text) => Buffer.from(text));
    const paths = contents.map((bytes, index) => write(`row-${index}`, bytes));
    function* reusing() {
      const row = { partSizes: [2] };
      for (const [index, path] of paths.entries()) {
        row.partSizes[1] = contents[index].length - 2;
        yield Object.assign(row, { path });
      }
    }
    async function* awaiting() {
      yield* reusing();
    }
    const expected = contents.map((bytes, index) => ({
      path: paths[index],
      ...expectedParts(bytes, [2, bytes.length - 2], ['sha256']),
    }));
    for (const source of [reusing(), awaiting()])
      expect(await collect(openPool().hashFiles(source))).toEqual(expected);
  });

  it.each([0, 2])('large bytes that are taken away give no digest, on %d threads', async (threads) => {
    const pool = openPool({ threads });
    await pool.warmUp();
    const buffer = new ArrayBuffer(17 * MIB);
    const hashing = pool.hash(buffer);
    structuredClone(buffer, { transfer: [buffer] });
    await expect(hashing).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    await expect(pool.hash(buffer)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  });

  it.each([
    ['hmac', (pool, bytes) => pool.hmac('sha256', 'key', bytes)],
    ['sign', (pool, body) => pool.bucket(targets.s3).sign({ key: 'k', method: 'PUT', body })],
  ])('nor a result of %s', async (_, call) => {
    const buffer = new ArrayBuffer(17 * MIB);
    const working = call(openPool(), buffer);
    structuredClone(buffer, { transfer: [buffer] });
    await expect(working).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  });

  it('nor the digest of half a chunk, nor the rest of a chunked body', async () => {
    const pool = openPool({ threads: 0 });
    const takingAway = (buffer) => ({
      onProgress: vi.fn().mockImplementationOnce(() => structuredClone(buffer, { transfer: [buffer] })),
    });
    const [chunk, body] = [new ArrayBuffer(17 * MIB), new ArrayBuffer(17 * MIB)];
    await expect(pool.hash([chunk], takingAway(chunk))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    const request = await pool.bucket(targets.s3).signChunked({ key: 'k', body }, takingAway(body));
    await expect(collect(request.body)).rejects.toMatchObject({ code: 'INVALID_PAYLOAD' });
  });

  it('and no thread is replaced when bytes are taken away between two tasks', async () => {
    const pool = openPool({ threads: 1 });
    await pool.warmUp();
    const onWorker = vi.fn();
    process.on('worker', onWorker);
    onTestFinished(() => process.off('worker', onWorker));
    const buffer = new ArrayBuffer(100 * MIB);
    const onProgress = vi.fn().mockImplementationOnce(() => structuredClone(buffer, { transfer: [buffer] }));
    await expect(pool.hashParts(buffer, { partSize: MIB / 2, onProgress })).rejects.toMatchObject({
      code: 'INVALID_INPUT',
    });
    await pool.warmUp();
    expect(onWorker).not.toHaveBeenCalled();
  });
});

describe('every kind of bytes', () => {
  const bytes = seededBytes(24);
  const padded = Uint8Array.from([...new Array(8).fill(7), ...bytes, 7]).buffer;
  const shared = new SharedArrayBuffer(24);
  new Uint8Array(shared).set(bytes);
  const foreign = runInNewContext('Uint8Array.from(values)', { values: [...bytes] });
  const KINDS = {
    ArrayBuffer: padded.slice(8, 32),
    SharedArrayBuffer: shared,
    DataView: new DataView(padded, 8, 24),
    Float64Array: new Float64Array(padded, 8, 3),
    'a Uint8Array of another realm': foreign,
    'an ArrayBuffer of another realm': foreign.buffer,
    Blob: new Blob([bytes.subarray(0, 5), bytes.subarray(5)]),
    File: new File([bytes], 'name'),
  };

  it.each(Object.keys(KINDS))('takes %s', async (kind) => {
    const [pool, given, algorithms] = [openPool(), KINDS[kind], ['md5', 'crc32c']];
    expect(await pool.hash(given, { algorithms })).toEqual(whole(bytes, algorithms));
    expect(await pool.hashParts(given, { algorithms, partSize: 10 })).toEqual(
      expectedParts(bytes, 10, algorithms),
    );
    if (given instanceof Blob) return;
    expect(await pool.hash(Readable.from([given, given]))).toEqual(whole(Buffer.concat([bytes, bytes])));
    expect(await pool.hmac('sha256', given, given)).toBe(
      createHmac('sha256', bytes).update(bytes).digest('hex'),
    );
  });
});

describe('no input ends or hangs the process', () => {
  it('a stream that fails at once rejects, also if the call is refused', async () => {
    const pool = openPool();
    const cases = [
      [{ algorithms: ['crc32'] }, 'ENOENT'],
      [{ signal: AbortSignal.abort() }, 'ABORTED'],
      [{ algorithms: [] }, 'INVALID_ALGORITHM'],
    ];
    for (const [options, code] of cases) {
      const stream = createReadStream(join(folder, 'missing'));
      await expect(pool.hash(stream, options)).rejects.toMatchObject({ code });
      expect(stream.destroyed).toBe(true);
    }
    // An unheard error would come now, and fail the run.
    await sleep(20);
  });

  it('abort ends a source that never waits', async () => {
    const pool = openPool({ threads: 0 });
    function* endless(value) {
      for (;;) yield value;
    }
    const options = () => ({ signal: AbortSignal.timeout(10), onError() {} });
    const calls = [
      () => pool.hash(endless(new Uint8Array(0)), options()),
      () => collect(pool.hashFiles(endless(write('tiny', 'x')), options())),
      () => collect(pool.hashFiles(endless(7), options())),
    ];
    for (const call of calls) await expect(call()).rejects.toMatchObject({ code: 'ABORTED' });
  });

  it.runIf(isLinux)('a socket among the paths fails alone', async () => {
    const socket = join(folder, 'socket');
    const server = createServer().listen(socket);
    onTestFinished(() => server.close());
    await once(server, 'listening');
    const errors = [];
    const paths = new Array(21).fill(write('plain', 'x')).with(10, socket);
    const results = openPool().hashFiles(paths, { onError: (error) => errors.push(error) });
    expect(await collect(results)).toHaveLength(20);
    expect(errors).toMatchObject([{ code: 'FILE_UNREADABLE', index: 10, path: socket }]);
  });

  it.runIf(isLinux)('abort lets go of a pipe that has no writer, and of an endless device', async () => {
    const pipe = join(folder, 'pipe');
    execFileSync('mkfifo', [pipe]);
    const script = `
      const pool = new (require('signpool').SigningPool)();
      const abort = (path) => pool.hashFile(path, { signal: AbortSignal.timeout(50) }).catch(({ code }) => code);
      Promise.all([...new Array(6).fill(process.argv[1]), '/dev/zero'].map(abort)).then(async (codes) =>
        console.log(...new Set(codes), (await pool.hashFile(process.argv[2])).size));`;
    const result = await run(process.execPath, ['-e', script, pipe, write('after', 'four')]);
    expect(result).toMatchObject({ stdout: 'ABORTED 4\n', stderr: '' });
  });

  it.runIf(isLinux)('a pipe is read once its writer comes, be it with nothing', async () => {
    const pipe = join(folder, 'late');
    execFileSync('mkfifo', [pipe]);
    for (const text of ['late', '']) {
      const hashing = openPool().hashFile(pipe);
      await sleep(30);
      await writeFile(pipe, text);
      expect(await hashing).toEqual(whole(Buffer.from(text)));
    }
  });

  const misstated = ['/sys/devices/system/cpu/online', '/dev/null'].filter(existsSync);

  it.each(misstated)('%s is read to its end, whatever size it states', async (path) => {
    const pool = openPool();
    const expected = whole(readFileSync(path));
    expect(await pool.hashFile(path)).toEqual(expected);
    expect(await collect(pool.hashFiles([path]))).toEqual([{ path, ...expected }]);
  });
});
