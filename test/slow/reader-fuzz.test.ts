import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, it } from 'vitest';
import { readBlocks } from '../../src/lists/index.js';
import { readJsonArray } from '../../src/lists/json/arrays.js';
import { jsonItemParser } from '../../src/lists/json/items.js';
import { InputError, UsageError } from '../../src/lists/problems.js';
import { asRows, rowFor } from '../../src/lists/row.js';
import { readCsv } from '../../src/lists/tables/csv-records.js';
import { readLines } from '../../src/lists/text/lines.js';
import * as any from '../support/arbitraries.js';
import { collect, scratchFolder } from '../support/fixtures.js';

const options = { warn() {} };
const { write } = scratchFolder();
const lineEnd = fc.constantFrom('\n', '\r\n', '\r');
const key = fc
  .tuple(any.text, fc.constantFrom('', '\r', '\r\n', '"'), any.text)
  .map((parts) => `k_${parts.join('')}`);
const keysAndEnds = fc.array(fc.tuple(key, lineEnd), { maxLength: 12 });

async function* inChunks(text, size) {
  const chars = [...text];
  for (let at = 0; at < chars.length; at += size) yield chars.slice(at, at + size).join('');
}

const keysOf = async (blocks) => (await collect(blocks)).flat().map((row) => row.key ?? row.problem);

it('reads back what was written, wherever the chunks end', async () => {
  const property = fc.asyncProperty(keysAndEnds, fc.integer({ min: 1, max: 40 }), async (pairs, size) => {
    const keys = pairs.map(([text]) => text);
    const csv = pairs.map(([text, end]) => `1,"${text.replaceAll('"', '""')}"${end}`).join('');
    expect(
      await keysOf(
        readCsv(
          'f',
          inChunks(csv, size),
          ',',
          (line, cells) => rowFor(line, cells[1], options),
          options.warn,
        ),
      ),
    ).toEqual(keys);
    expect(
      await keysOf(
        readJsonArray('f', inChunks(JSON.stringify(keys, undefined, 1), size), jsonItemParser('f', options)),
      ),
    ).toEqual(keys);

    const oneLine = (text) => text.replace(/[\r\n]/g, '');
    const rows = await collect(
      readLines(
        inChunks(pairs.map(([text, end]) => oneLine(text) + end).join(''), size),
        (line, text) => rowFor(line, text, options),
        options,
      ),
    );
    expect(rows.flat()).toEqual(keys.map((text, at) => ({ line: at + 1, key: oneLine(text) })));
  });
  await fc.assert(property, any.seeded(500));
});

it('decodes characters that straddle the reads of a file', async () => {
  const keys = Array.from({ length: 40_000 }, (_, index) => `😀腾é${index}`);
  for (const bytes of [
    Buffer.from(keys.join('\r\n')),
    Buffer.from(`\ufeff${keys.join('\r\n')}`, 'utf16le').swap16(),
  ]) {
    const blocks = await collect(readBlocks(write('wide.txt', bytes), options));
    expect(blocks.map(asRows).flatMap(({ rows }) => rows.map((row) => row.key))).toEqual(keys);
  }
});

it('gives rows or a clear error for any damage, and never a key that the file does not hold', async () => {
  const samples = [
    ['f.csv', 'title\nid,key\n1,"a/b"\n2,c.d\n'],
    ['f', 'photos,a/b,v\nphotos,c.d,v\n'],
    ['f.json', '[{"key":"a/b","query":{"a":"b"}},"c.d"]'],
    ['f.jsonl', '{"key":"a/b"}\n"c.d"\n'],
    ['f', '2026-01-02 03:04:05          1 a/b\n'],
    ['f', '     1200 a/b\n[2026-01-02 03:04:05 UTC] 1B c.d\n'],
    ['f.json', '{"Contents": [{"Key":"a/b"}, {"Key":"c.d"}], "Prefix": "["}'],
    ['manifest.json', '{"fileFormat":"CSV","fileSchema":"Bucket, Key","files":[]}'],
  ];
  const noise = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom(...'",;[]{}\r\n\0', '\x1f\x8b', '\xff\xfe').map((text) => Buffer.from(text, 'latin1')),
  );
  const property = fc.asyncProperty(
    fc.constantFrom(...samples),
    fc.array(fc.tuple(fc.nat(), fc.nat(3), noise), { maxLength: 3 }),
    async ([name, text], edits) => {
      let bytes = Buffer.from(text);
      for (const [seed, cut, inserted] of edits) {
        const at = seed % (bytes.length + 1);
        bytes = Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + cut)]);
      }
      const outcome = await collect(readBlocks(write(name, bytes), options)).catch((error) => error);
      if (!Array.isArray(outcome))
        return void expect(
          outcome instanceof InputError || outcome instanceof UsageError,
          String(outcome),
        ).toBe(true);
      // Escapes and UTF-16 rightly give keys that are not spelled out in the bytes.
      if (/[%+\\]|""|^\xff\xfe|^\xfe\xff/.test(bytes.toString('latin1'))) return;
      for (const row of outcome.map(asRows).flatMap(({ rows }) => rows))
        expect(row.problem ?? bytes.includes(row.key)).toBeTruthy();
    },
  );
  await fc.assert(property, any.seeded(3000));
});

it('gives rows or a clear error for damaged Parquet', async () => {
  const data = Array.from({ length: 40 }, (_, at) => (at % 7 ? `a/${at % 3}` : null));
  const samples = ['PLAIN', 'RLE_DICTIONARY', 'DELTA_BYTE_ARRAY'].map((encoding) =>
    parquetWriteBuffer({ columnData: [{ name: 'key', data, encoding }], codec: 'UNCOMPRESSED' }),
  );
  const edit = fc.tuple(
    fc.nat(),
    fc.oneof(fc.uint8Array({ maxLength: 2 }), fc.constant([254, 255, 255, 127])),
  );
  const property = fc.asyncProperty(fc.constantFrom(...samples), edit, async (sample, [seed, changed]) => {
    const bytes = Buffer.from(sample.slice());
    bytes.set(changed, 5 + (seed % (bytes.length - 9)));
    const outcome = await collect(readBlocks(write('f', bytes), options)).catch((error) => error);
    expect([Array, InputError, UsageError]).toContain(outcome.constructor);
  });
  await fc.assert(property, any.seeded(3000));
});
