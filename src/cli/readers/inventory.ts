import { existsSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { isRecord } from '../../checks.js';
import { describe } from '../../errors.js';
import { badInput, InputError } from '../problems.js';
import { warnOnce } from '../terminal.js';
import { displayName } from './bytes.js';
import { columnNamed } from './column-names.js';
import { type ParseRecord, readCsv } from './csv-records.js';
import { type Block, badRow, locateRow, type Row } from './row.js';
import { wrongWidth } from './table.js';
import { readText } from './text.js';

const MAX_MANIFEST_CHARACTERS = 2 ** 25;
const BATCH_COLUMNS = ['bucket', 'key'];
const VERSIONED_BATCH_COLUMNS = [...BATCH_COLUMNS, 'versionId'];

/** Rows under a schema, with URL-encoded keys. */
function schemaParser(columns: readonly string[]): ParseRecord<Row> {
  const [key = -1, bucket = -1, appid = -1, versionId = -1, marker = -1] = [
    ['key'],
    ['bucket'],
    ['appid'],
    ['versionid'],
    ['isdeletemarker', 'deletemarker'],
  ].map((names) => columnNamed(columns, ...names));
  return (line, cells) => {
    const misfit = wrongWidth(line, cells, columns.length);
    if (misfit) return misfit;
    if (cells[marker]?.toLowerCase() === 'true') {
      warnOnce('delete markers', 'Delete markers are left out, because they have no content.');
      return undefined;
    }
    cells.length = columns.length;
    if (/[^!-~]/.test(cells[versionId] ?? ''))
      return badRow(line, `${describe(cells[versionId])} is not a version ID.`);
    try {
      cells[key] = decodeURIComponent((cells[key] as string).replaceAll('+', ' '));
      // A version ID may hold a plus sign, and never a space.
      if (cells[versionId]) cells[versionId] = decodeURIComponent(cells[versionId]);
    } catch {
      return badRow(
        line,
        'The key is not URL-encoded UTF-8, as it is in a manifest. For plain keys, give --column.',
      );
    }
    // COS lists a bucket's name and its APPID apart.
    const suffix = cells[appid] && !cells[bucket]?.endsWith(`-${cells[appid]}`) ? `-${cells[appid]}` : '';
    return locateRow(
      { line, key: cells[key], columns, cells },
      cells[bucket] && cells[bucket].trim() + suffix,
      cells[versionId],
    );
  };
}

/** An S3 Batch Operations manifest: bucket,key[,versionId]. */
export function batchManifestParser(firstLine: number): ParseRecord<Row> {
  const [plain, versioned] = [schemaParser(BATCH_COLUMNS), schemaParser(VERSIONED_BATCH_COLUMNS)];
  return (line, cells) =>
    line < firstLine ? undefined : (cells.length > 2 ? versioned : plain)(line, cells);
}

/** Reads the data files that a manifest.json of S3 or COS lists. */
export async function* readInventory(path: string, chunks: AsyncIterable<string>): AsyncGenerator<Block> {
  const broken = (message: string): InputError => new InputError(displayName(path), badInput(message));
  let text = '';
  for await (const chunk of chunks) {
    text += chunk;
    if (text.length > MAX_MANIFEST_CHARACTERS) throw broken('This is too long for a manifest.json.');
  }
  const { fileFormat = 'CSV', fileSchema, files } = parseObject(text) ?? {};
  if (String(fileFormat).toUpperCase() !== 'CSV')
    throw broken(`Only CSV inventories can be read, not ${describe(fileFormat)}.`);
  const columns = typeof fileSchema === 'string' ? fileSchema.split(',').map((name) => name.trim()) : [];
  if (columnNamed(columns, 'key') === undefined || !Array.isArray(files)) {
    throw broken('A manifest.json is JSON with a list of files, and a fileSchema that has a Key.');
  }
  // All are looked for first, so that a missing one stops the run before it has any output.
  const dataFiles = files.map((entry: unknown) => {
    const key = isRecord(entry) && typeof entry.key === 'string' ? entry.key : '';
    const found = key && findDataFile(dirname(path), key);
    if (found) return found;
    throw new InputError(
      displayName(path),
      badInput(`The data file ${key} is neither beside it nor in ../data.`, 'FILE_NOT_FOUND'),
    );
  });
  for (const file of dataFiles) {
    for await (const rows of readCsv(file, readText(file), ',', schemaParser(columns))) yield { file, rows };
  }
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** S3 keeps data in CONFIG/data and manifests in CONFIG/DATE. COS keeps data in CONFIG/data or in CONFIG. */
function findDataFile(folder: string, key: string): string | undefined {
  const name = posix.basename(key.replaceAll('\\', '/'));
  const places = [
    name,
    `data/${name}`,
    `../data/${name}`,
    `../${name}`,
    ...(key.includes('..') ? [] : [key]),
  ];
  // Browsers often unpack what they download.
  return places
    .flatMap((place) => [place, place.replace(/\.gz$/, '')])
    .map((place) => join(folder, place))
    .find(existsSync);
}
