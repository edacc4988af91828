import { dirname } from 'node:path';
import { isRecord } from '../../checks.js';
import { describe, type ErrorCode } from '../../errors.js';
import type { ProviderName } from '../../signing/types.js';
import { checkProvider } from '../addresses/url.js';
import { readParquet } from '../parquet/rows.js';
import { badInput, InputError } from '../problems.js';
import type { Block, ReadOptions } from '../row.js';
import { columnNamed } from '../tables/column-names.js';
import { readCsv } from '../tables/csv-records.js';
import { displayName, openBytes } from '../text/bytes.js';
import { readText } from '../text/text.js';
import { checkDataFile, findDataFile } from './data-files.js';
import { encodedRowParser } from './encoded-rows.js';

type Manifest = Record<string, unknown>;

const MAX_MANIFEST_CHARACTERS = 2 ** 25;

/** What only one vendor's manifests have. S3's form is copied by other stores, so it tells nothing. */
const VENDOR_MARKS: readonly [ProviderName, (manifest: Manifest) => boolean][] = [
  ['cos', (manifest) => 'sourceAppid' in manifest || /\bappid\b/i.test(String(manifest.fileSchema))],
  [
    'cos',
    ({ sourceBucket, destinationBucket }) =>
      [sourceBucket, destinationBucket].every((name) => /^[a-z\d-]+-1[2-4]\d{8}$/.test(String(name))),
  ],
  ['oss', ({ version }) => version === '2019-09-01'],
];

/** Reads the data files that a manifest.json lists. */
export async function* readInventory(
  path: string,
  chunks: AsyncIterable<string>,
  options: ReadOptions,
): AsyncGenerator<Block> {
  const name = displayName(path);
  const broken = (message: string, code?: ErrorCode): InputError =>
    new InputError(name, badInput(message, code));
  let text = '';
  for await (const chunk of chunks) {
    text += chunk;
    if (text.length > MAX_MANIFEST_CHARACTERS)
      throw broken('This is too long for a manifest.json.', 'LIMIT_EXCEEDED');
  }
  const manifest = parseObject(text) ?? {};
  const { fileFormat = 'CSV', fileSchema, files } = manifest;
  const format = String(fileFormat).toLowerCase();
  if (format !== 'csv' && format !== 'parquet')
    throw broken(`Only CSV and Parquet inventories can be read, not ${describe(fileFormat)}.`);
  const columns = typeof fileSchema === 'string' ? fileSchema.split(',').map((name) => name.trim()) : [];
  if (!Array.isArray(files) || (format === 'csv' && columnNamed(columns, 'key') === undefined))
    throw broken('A manifest.json is JSON with a list of files, and a fileSchema that has a Key.');
  const [provider] = VENDOR_MARKS.find(([, isMarked]) => isMarked(manifest)) ?? [];
  if (provider) checkProvider(`${name}: This inventory`, provider, options.site ?? {});

  // All are checked first, so that a missing or damaged one stops the run before it has any output.
  const dataFiles = files.map((entry: unknown) => findDataFile(name, dirname(path), entry));
  const checked = new Set<string>();
  for (const dataFile of dataFiles) {
    await checkDataFile(dataFile, options.warn);
    if (checked.has(dataFile.path)) throw broken(`It lists ${dataFile.path} twice.`);
    checked.add(dataFile.path);
  }
  for (const { path: file } of dataFiles) {
    const blocks =
      format === 'csv'
        ? readCsv(
            file,
            readText(file),
            ',',
            encodedRowParser(file, columns, true, options.warn),
            options.warn,
          )
        : readParquet(file, await openBytes(file), { ...options, column: 'key' }, true);
    for await (const rows of blocks) yield { file, isExact: true, rows };
  }
}

function parseObject(text: string): Manifest | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
