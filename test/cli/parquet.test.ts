import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, it, vi } from 'vitest';
import { textOf } from '../../src/lists/row.js';
import { scratchFolder } from '../support/fixtures.js';
import { read } from './reading.js';

vi.mock('../../src/cli/terminal.js');

const { write } = scratchFolder();
const parquet = (columnData, options = {}) => Buffer.from(parquetWriteBuffer({ columnData, ...options }));
const readParquet = (...args) => read(write('list', parquet(...args)));
const ROOT = { name: 'root', num_children: 2 };
const KEY = { name: 'key', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'REQUIRED' };
const decimal = (type, scale, more) => ({ type, converted_type: 'DECIMAL', precision: 18, scale, ...more });
const time = (unit) => ({ type: 'INT64', logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit } });

it.each([
  [
    decimal('FIXED_LEN_BYTE_ARRAY', 0, { type_length: 16 }),
    12345678901234567890123n,
    '12345678901234567890123',
  ],
  [decimal('BYTE_ARRAY', 2), -123456789012345678901n, '-1234567890123456789.01'],
  [decimal('INT64', 2), 123456789012345678n, '1234567890123456.78'],
  [decimal('INT64', 3), -50n, '-0.050'],
  [decimal('INT64', 2), null, ''],
  [time('MICROS'), 1709547072123456n, '2024-03-04T10:11:12.123456Z'],
  [time('MICROS'), 1709547072000000n, '2024-03-04T10:11:12.000Z'],
  [time('NANOS'), -1n, '1969-12-31T23:59:59.999999999Z'],
])('keeps every digit of %j (case %#)', async (element, value, text) => {
  const schema = [ROOT, KEY, { name: 'value', repetition_type: 'OPTIONAL', ...element }];
  const columns = [
    { name: 'key', data: ['a'] },
    { name: 'value', data: [value] },
  ];
  const { rows } = await readParquet(columns, { schema, statistics: false });
  expect(textOf(rows[0].cells[1])).toBe(text);
});

it.each(['PLAIN', 'RLE_DICTIONARY', 'DELTA_BYTE_ARRAY'])(
  'keeps columns in step across pages in %s',
  async (encoding) => {
    const rows = Array.from({ length: 5000 }, (_, at) => [`k/${at}`, at % 3 ? 'x'.repeat(at % 40) : null]);
    const columns = ['key', 'note'].map((name, at) => ({
      name,
      type: 'STRING',
      encoding,
      data: rows.map((row) => row[at]),
    }));
    for (const pageSize of [700, 2 ** 20]) {
      const { rows: found } = await readParquet(columns, { pageSize, rowGroupSize: 4000 });
      expect(found.map(({ cells }) => cells)).toEqual(
        rows.map(([key, note]) => [key, note ?? { json: 'null' }]),
      );
    }
  },
);

it('reads lists', async () => {
  const lists = Array.from({ length: 3000 }, (_, at) => (at % 5 ? Array(at % 4).fill(at) : null));
  const schema = [
    ROOT,
    KEY,
    { name: 'sizes', repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', repetition_type: 'OPTIONAL', type: 'INT32' },
  ];
  const columns = [
    { name: 'key', data: lists.map(() => 'a') },
    { name: 'sizes', data: lists },
  ];
  const { rows } = await readParquet(columns, { schema, pageSize: 300 });
  expect(rows.map(({ cells }) => JSON.parse(cells[1].json))).toEqual(lists);
});

it('names a compression that it cannot read', async () => {
  const options = { codec: 'LZ4_RAW', compressors: { LZ4_RAW: (page) => page } };
  expect((await readParquet([{ name: 'key', data: ['a'] }], options)).error).toMatch(
    /compressed with LZ4_RAW\. Write/,
  );
});

it('refuses a page that unpacks to more than it says', async () => {
  const options = { codec: 'GZIP', compressors: { GZIP: () => gzipSync(Buffer.alloc(1e6)) } };
  expect((await readParquet([{ name: 'key', data: ['a'] }], options)).error).toMatch(/damaged.*larger than/);
});

it('refuses a run that is longer than its page', async () => {
  const bytes = parquet([{ name: 'key', type: 'STRING', data: [...Array(8200).fill('a'), null] }], {
    rowGroupSize: 1e4,
    codec: 'UNCOMPRESSED',
  });
  // The run of 8,200 levels, with its count doubled in a varint, becomes one of a million.
  const at = bytes.indexOf(Buffer.of(0x90, 0x80, 0x01, 0x01));
  bytes[at + 2] = 0x7f;
  expect((await read(write('list', bytes))).error).toMatch(/more values than it says/);
});
