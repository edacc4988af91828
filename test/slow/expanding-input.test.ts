import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, it } from 'vitest';
import { COMMAND, run, S3 } from '../support/command.js';
import { scratchFolder } from '../support/fixtures.js';

// Each of these once took minutes or gigabytes. They run under a cap on the heap, and the test's own on time.

const { write } = scratchFolder();
const parquet = (columnData, options) =>
  Buffer.from(parquetWriteBuffer({ columnData, statistics: false, rowGroupSize: 1e8, ...options }));
const joined = (count, cell) => Array.from({ length: count }, (_, at) => cell(at)).join();
const addresses = joined(30_000, (at) => `s3://photos/${at}`);

/** A page of one key whose header counts a billion. */
function manyRows() {
  const count = 2 ** 20;
  const bytes = parquet([{ name: 'key', data: Array(count).fill('a') }], { pageSize: 2 ** 30 });
  const at = bytes.indexOf(Buffer.of(0x15, 0x80, 0x80, 0x80, 0x01)) + 1;
  return Buffer.concat([
    bytes.subarray(0, at),
    Buffer.of(0x80, 0xa8, 0xd6, 0xb9, 0x07),
    bytes.subarray(at + 4),
  ]);
}

it.each([
  ['dots', () => `${'a/.'.repeat(300_000)},b\n`.repeat(2), /KEY_TOO_LONG/],
  ['commas.gz', () => gzipSync(',\n'.repeat(66e6)), /nothing but delimiters/],
  ['commas.csv.gz', () => gzipSync(`key,n\n${',\n'.repeat(66e6)}`), /no keys/],
  ['pluses.csv', () => `photos,a.jpg\nphotos,${'+'.repeat(900_000)}%20\n`, /KEY_TOO_LONG/],
  ['strays.csv', () => `key,n\n${'"a"b,1\n'.repeat(60_000)}`, /:60001: A quote is out of place/],
  ['chained.csv', () => `key,n\n${'a","b\n'.repeat(100_000)}"x"y\n`, /So many quotes.*LIMIT_EXCEEDED/],
  ['links.csv', () => `${joined(30_000, (at) => `c${at}`)}\n${addresses}\n`, /could each hold/],
  ['arrays.json', () => `[]${' []'.repeat(500_000)}`, /more text after/],
  ['rows.parquet', manyRows, /over 1 GiB.*LIMIT_EXCEEDED/],
  [
    'prefixes.parquet',
    () =>
      parquet([{ name: 'key', encoding: 'DELTA_BYTE_ARRAY', data: Array(3000).fill('x'.repeat(200_000)) }], {
        pageSize: 2 ** 31,
      }),
    /over 1 GiB.*LIMIT_EXCEEDED/,
  ],
  [
    'huge.parquet.gz',
    () => Buffer.concat([gzipSync('PAR1\x15'), ...Array(400).fill(gzipSync(Buffer.alloc(1e7)))]),
    /over 256 MiB.*LIMIT_EXCEEDED/,
  ],
])('comes to an end of %s', async (name, contents, message) => {
  const args = [
    '--max-old-space-size=256',
    COMMAND,
    'presign',
    write(name, contents()),
    ...S3,
    '--keep-going',
  ];
  expect((await run(process.execPath, args)).stderr.slice(-2000)).toMatch(message);
});

it('writes more long Parquet cells than fit the heap', async () => {
  const columns = [
    { name: 'key', data: Array(600).fill('a') },
    { name: 'note', data: Array(600).fill('x'.repeat(500_000)) },
  ];
  const path = write('notes.parquet', parquet(columns));
  const command = `"${process.execPath}" --max-old-space-size=128 "${COMMAND}" presign "${path}" ${S3.join(' ')}`;
  expect((await run('sh', ['-c', `${command} --to jsonl | wc -l`])).stdout.trim()).toBe('600');
});

it('reads 40 Parquet columns that each have a million rows in one page', async () => {
  const data = Array(2 ** 20).fill('a');
  const columns = Array.from({ length: 40 }, (_, at) => ({
    name: at ? `c${at}` : 'key',
    type: 'STRING',
    data,
  }));
  const path = write('wide.parquet', parquet(columns, { pageSize: 2 ** 30 }));
  const command = `"${process.execPath}" --max-old-space-size=128 "${COMMAND}" presign "${path}" ${S3.join(' ')}`;
  expect((await run('sh', ['-c', `${command} --to csv | head -2`])).stdout).toContain(
    `\n${'a,'.repeat(40)}https:`,
  );
});
