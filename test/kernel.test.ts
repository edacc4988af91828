import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadEngine } from '../src/engines/load.js';
import { native } from '../src/engines/native.js';
import { Kernel, LANES, SLACK_BYTES } from '../src/engines/simd/kernel.js';
import { signInLanes } from '../src/engines/simd/signer.js';
import { BASE64_DIGEST, DIGEST, Encoding, placeholder } from '../src/engines/template.js';
import { seeded } from './support/arbitraries.js';
import { hexDigest, seededBytes } from './support/fixtures.js';

const upTo = (last) => Array.from({ length: last + 1 }, (_, index) => index);

function batchOf(hash, template, values) {
  const bounds = [0];
  for (const value of values) bounds.push(bounds.at(-1) + value.length);
  const text = [values[0], values.slice(1).join('')];
  return {
    hash,
    templates: [template],
    templateOf: new Uint32Array(values.length),
    text,
    bounds: new Uint32Array(bounds),
  };
}

describe.each(['simd', 'hash-wasm', 'native'])('the %s engine', (name) => {
  describe.each(['sha256', 'sha1', 'md5'])('%s', (algorithm) => {
    it('hashes every length from 0 to 300 in every lane, beside uneven and empty ones', async () => {
      const engine = await loadEngine(name, [algorithm]);
      for (const length of upTo(300)) {
        const half = [length, 0, 300 - length, length, 64, (length * 7) % 301, 1, 55];
        const lengths = [...half, ...half.toReversed()];
        const messages = lengths.map((_, lane) =>
          seededBytes(lengths[(lane + length) % LANES], `${length} ${lane}`),
        );
        for (const streams of [messages, messages.slice(0, 1 + (length % (LANES - 1)))]) {
          const hashers = engine.createHashers(algorithm, streams.length);
          hashers.update(streams);
          expect(hashers.digests()).toEqual(streams.map((message) => hexDigest(algorithm, message)));
        }
      }
    });

    it('takes chunks of any size, while other streams use the same instance', async () => {
      const engine = await loadEngine(name, [algorithm]);
      const turns = fc.array(fc.array(fc.integer({ min: 0, max: 40_000 }), { minLength: 3, maxLength: 3 }), {
        maxLength: 5,
      });
      const property = fc.property(turns, (sizes) => {
        const chunks = sizes.map((turn, index) =>
          turn.map((size, lane) => seededBytes(size, `${index} ${lane}`)),
        );
        const [ours, theirs] = [0, 1].map(() => engine.createHashers(algorithm, 3));
        for (const turn of chunks) {
          ours.update(turn);
          theirs.update(turn.toReversed());
        }
        const expected = [0, 1, 2].map((lane) =>
          hexDigest(algorithm, Buffer.concat(chunks.map((turn) => turn[lane]))),
        );
        expect([ours.digests(), theirs.digests()]).toEqual([expected, expected.toReversed()]);
      });
      fc.assert(property, seeded(25));
    });
  });

  it.each(['sha256', 'sha1'])(
    'signs %s messages and prefixes of every length, zeros included',
    async (hash) => {
      const engine = await loadEngine(name);
      const values = [
        ...upTo(300).flatMap((length) => ['x'.repeat(length), '\0'.repeat(length)]),
        'y'.repeat(5000),
      ];
      for (const prefixLength of [0, 1, 15, 23, 24, 55, 56, 63, 64, 65, 127, 128, 200]) {
        const prefix = 'p'.repeat(prefixLength);
        const key = seededBytes(prefixLength % 65);
        const template = {
          canonical: placeholder(0, Encoding.raw),
          stringToSign: `${prefix}${DIGEST}\n`,
          output: `${DIGEST};`,
          key,
          valueCount: 1,
        };
        const expected = values.map((value) =>
          createHmac(hash, key)
            .update(`${prefix}${hexDigest(hash, value)}\n`)
            .digest('hex'),
        );
        expect(Buffer.from(engine.signBatch(batchOf(hash, template, values))).toString()).toBe(
          `${expected.join(';')};`,
        );
      }
    },
  );
});

const text = fc.string({ unit: fc.constantFrom('a', '/', '-', '\n'), maxLength: 150, size: 'max' });
const ENCODINGS = Object.values(Encoding).filter((encoding) => encoding < Encoding.digest);

/** Any number of values, each used any number of times in any encoding. Every item takes one of the templates. */
const anyBatch = (() => {
  const piece = fc.tuple(text, fc.nat(), fc.constantFrom(...ENCODINGS));
  const template = fc
    .tuple(
      fc.integer({ min: 1, max: 4 }),
      fc.array(piece, { maxLength: 5 }),
      fc.array(piece, { maxLength: 5 }),
      text,
      text,
    )
    .map(([valueCount, canonical, output, before, after]) => {
      const join = (pieces, change) =>
        pieces
          .map(([literal, slot, encoding]) => literal + placeholder(slot % valueCount, change(encoding)))
          .join('');
      return {
        canonical: join(canonical, (encoding) => encoding),
        stringToSign: before + DIGEST + after,
        // An output is ASCII, so it holds no raw value.
        output: `${join(output, (encoding) => encoding || Encoding.component)}${DIGEST}${after}`,
        key: seededBytes(32, before),
        valueCount,
      };
    });
  const value = fc
    .tuple(
      fc.constantFrom('腾', 'é', '😀', ' ', '/', 'a', 'a/ ', "!'()*+"),
      fc.oneof({ weight: 20, arbitrary: fc.nat(70) }, fc.constant(3000)),
    )
    .map(([unit, count]) => unit.repeat(count));
  const items = fc.array(fc.tuple(fc.nat(), fc.array(value, { minLength: 4, maxLength: 4 })), {
    minLength: 1,
    maxLength: 2 * LANES + 3,
    size: 'max',
  });
  return fc
    .tuple(fc.constantFrom('sha256', 'sha1'), fc.array(template, { minLength: 1, maxLength: 3 }), items)
    .map(([hash, templates, items]) => {
      const templateOf = Uint32Array.from(items, ([choice]) => choice % templates.length);
      const values = items.flatMap(([, some], index) =>
        some.slice(0, templates[templateOf[index]].valueCount),
      );
      return { ...batchOf(hash, templates[0], values), templates, templateOf };
    });
})();

const signedDirectly = (batch) => ({
  ...batch,
  templates: batch.templates.map((template) => ({
    ...template,
    stringToSign: template.canonical,
    output: template.output.replace(DIGEST, BASE64_DIGEST),
  })),
});

it('the signing kernel writes only inside the buffers laid out for it, whatever the templates', () => {
  const kernel = new Kernel();
  const layOut = kernel.layOut.bind(kernel);
  const guard = Buffer.alloc(4096, 0xaa);
  let guardsAt = [];
  const areGuardsWhole = () =>
    guardsAt.every((at) => guard.equals(kernel.bytes.subarray(at, at + guard.length)));
  kernel.layOut = (sizes) => {
    // Compiling a template lays out buffers too.
    expect(areGuardsWhole()).toBe(true);
    const addresses = layOut(sizes.map((size) => size + guard.length));
    guardsAt = addresses.map((address, index) => address + sizes[index] + SLACK_BYTES);
    for (const at of guardsAt) kernel.bytes.set(guard, at);
    return addresses;
  };
  // A lane that ran over would spoil its neighbour's signature, which no guard shows.
  const property = fc.property(fc.oneof(anyBatch, anyBatch.map(signedDirectly)), (batch) => {
    const output = Buffer.from(signInLanes(kernel, batch));
    expect(areGuardsWhole()).toBe(true);
    expect(output.equals(native.signBatch(batch))).toBe(true);
  });
  fc.assert(property, seeded(250));
});

// V8 swaps in optimised code in the background, and under --experimental-wasm-revectorize that code is wider.
it.each(['sha256', 'sha1', 'md5'])(
  'the %s kernel stays right once V8 has optimised it',
  async (algorithm) => {
    const engine = await loadEngine('simd');
    const rounds = process.execArgv.includes('--experimental-wasm-revectorize') ? 2000 : 100;
    const messages = upTo(LANES - 1).map((lane) => seededBytes(20_000 + 37 * lane, lane));
    const digests = messages.map((message) => hexDigest(algorithm, message));
    const canonical = `${placeholder(0, Encoding.path)}${'shared'.repeat(50)}`;
    const template = { canonical, stringToSign: DIGEST, output: DIGEST, key: seededBytes(32), valueCount: 1 };
    const batch = batchOf(
      algorithm === 'md5' ? 'sha1' : algorithm,
      template,
      upTo(200).map((index) => `key ${index ** 2}`),
    );
    const signatures = Buffer.from(native.signBatch(batch));
    for (let round = 0; round < rounds; round++) {
      const lanes = 1 + (round % LANES);
      expect(engine.digestEach(algorithm, messages.slice(0, lanes))).toEqual(digests.slice(0, lanes));
      expect(signatures.equals(engine.signBatch(batch))).toBe(true);
    }
  },
);
