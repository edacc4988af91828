import zlib from 'node:zlib';
import fc from 'fast-check';
import { crc64 } from 'hash-wasm';
import { describe, expect, it } from 'vitest';
import { CrcKernel, TAIL_BYTES, WINDOW_BYTES } from '../src/engines/crc/kernel.js';
import { loadHashing } from '../src/engines/load.js';
import { seeded } from './support/arbitraries.js';
import { bitwiseCrc, sdkCrc } from './support/crc.js';
import { CRCS } from './support/digests.js';
import { collect, MIB, openPool, scratchFolder, seededBytes } from './support/fixtures.js';

const { write } = scratchFolder();
const hex32 = (value) => value.toString(16).padStart(8, '0');

// AWS's SDK has no CRC-64/XZ, which is the one that COS uses.
const JUDGES = {
  crc32: (bytes) => hex32(zlib.gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE()),
  crc32c: (bytes) => sdkCrc('crc32c', bytes),
  crc64nvme: (bytes) => sdkCrc('crc64nvme', bytes),
  crc64ecma: (bytes) => crc64(bytes),
};

const judged = async (bytes) =>
  Object.fromEntries(await Promise.all(CRCS.map(async (crc) => [crc, await JUDGES[crc](bytes)])));

const near = (edge) => Array.from({ length: 49 }, (_, index) => edge - 24 + index);
const data = seededBytes(2 * WINDOW_BYTES + 64);

describe.each(CRCS)('the %s kernel', (crc) => {
  /** The multiple as the kernel applies it, from a single set bit: a 1 for each term, from the highest down. */
  function termsOfMultiple() {
    const { exports, input } = new CrcKernel();
    const [from, to] = [input.byteOffset + TAIL_BYTES, input.byteOffset + 4 * TAIL_BYTES];
    input[TAIL_BYTES] = 1;
    exports.addMultiple(CRCS.indexOf(crc), from, from, to, 2 * TAIL_BYTES);
    const added = input.subarray(4 * TAIL_BYTES, 6 * TAIL_BYTES);
    return added.subarray(0, added.lastIndexOf(1) + 1);
  }

  it('adds a true multiple of the polynomial, which fits the tail', () => {
    const multiple = termsOfMultiple();
    expect(multiple.filter(Boolean).length).toBeGreaterThan(4);
    expect(multiple.length).toBeLessThan(TAIL_BYTES);
    // A CRC is linear, so a message has the CRC of as many zeros only if the polynomial divides it.
    expect(bitwiseCrc(crc, multiple)).toBe(bitwiseCrc(crc, Buffer.alloc(multiple.length)));
  });

  it("is right at every length near the multiple's span, the tail's and the window's", async () => {
    const hashing = await loadHashing('simd', crc);
    const edges = [
      24,
      72,
      termsOfMultiple().length,
      TAIL_BYTES,
      2 * TAIL_BYTES,
      WINDOW_BYTES,
      2 * WINDOW_BYTES,
    ];
    const messages = edges.flatMap(near).map((length) => data.subarray(length % 5, (length % 5) + length));
    expect(hashing.digestEach(messages)).toEqual(await Promise.all(messages.map(JUDGES[crc])));
  });

  it('takes chunks of any size, from its own memory too, while other streams use the instance', async () => {
    const hashing = await loadHashing('simd', crc);
    const other = await loadHashing(
      'simd',
      CRCS.find((name) => name !== crc),
    );
    const size = fc.oneof(
      fc.nat(40),
      fc.nat(2 * TAIL_BYTES),
      fc.integer({ min: WINDOW_BYTES - 20, max: WINDOW_BYTES }),
    );
    const property = fc.asyncProperty(fc.array(size, { maxLength: 6 }), async (sizes) => {
      const chunks = sizes.map((length, index) => data.subarray(index, index + length));
      const hashers = hashing.createHashers(2);
      for (const chunk of chunks) {
        const inPlace = hashing.space.subarray(0, chunk.copy(hashing.space));
        other.digestEach([inPlace]);
        hashers.update([chunk, inPlace]);
      }
      const expected = await JUDGES[crc](Buffer.concat(chunks));
      expect(hashers.digests()).toEqual([expected, expected]);
    });
    await fc.assert(property, seeded(40));
  });
});

it.each([0, 2])('gives the CRCs of files, parts, buffers and streams on %d threads', async (threads) => {
  const pool = openPool({ threads });
  await pool.warmUp();
  const bytes = Buffer.alloc(17 * MIB + 3, data.subarray(0, 99_991));
  const [path, options] = [write('large', bytes), { algorithms: CRCS }];
  const partSize = 3 * MIB + 1;
  const results = await Promise.all([
    pool.hashFile(path, options),
    collect(pool.hashFiles([path], options)).then(([result]) => result),
    pool.hash(bytes, options),
    pool.hash([bytes.subarray(0, 7), bytes.subarray(7)], options),
    pool.hashParts(bytes, { ...options, partSize }),
    pool.hashParts(path, { ...options, partSize }),
  ]);
  expect(results.map(({ digests }) => digests)).toEqual(new Array(6).fill(await judged(bytes)));
  expect(results[5].parts[1].digests).toEqual(await judged(bytes.subarray(partSize, 2 * partSize)));
  expect(pool.stats().engines).toEqual(Object.fromEntries(CRCS.map((crc) => [crc, 'simd'])));
});
