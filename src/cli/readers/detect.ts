import { extname } from 'node:path';
import { UsageError } from '../problems.js';
import { warn } from '../terminal.js';
import { keyCandidates } from './column-names.js';
import { loadCsvLibrary, type ParseRecord } from './csv-records.js';
import { batchManifestParser } from './inventory.js';
import { LINE_END } from './lines.js';
import { isListingLine } from './listing.js';
import type { Format, ReadOptions, Row } from './row.js';
import { noKeyColumn, parserWithHeader, parserWithoutHeader } from './table.js';
import { findGrid, findHeader, headsATable, looksLikeKey, type Sample, sampleTable } from './table-layout.js';

export type Layout =
  | { kind: 'lines' | 'listing' | 'jsonLines' | 'jsonArray' | 'inventory' }
  | { kind: 'table'; delimiter: string; parse: ParseRecord<Row> };

const EXTENSIONS: Record<string, Format> = {
  '.csv': 'csv',
  '.tsv': 'tsv',
  '.tab': 'tsv',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
};

const JSON_ARRAY = /^\s*\[\s*(?:["{]|\]\s*$|$)/;
const JSON_OBJECT = /^\s*\{\s*["}]/;
const DELIMITER = /[,\t;|]/;
const BUCKET_NAME = /^(?=.*[a-z])[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/;

/** Tells how to read a file from the flags, else its name, else its first lines. `head` ends where a line does. */
export async function detectLayout(file: string, head: string, options: ReadOptions): Promise<Layout> {
  const extension = extname(file.toLowerCase().replace(/\.gz$/, ''));
  const format = options.from ?? EXTENSIONS[extension];
  const lines = head.split(LINE_END, 50).filter((line) => line.trim() !== '');
  if (format === 'lines') return { kind: 'lines' };
  if (format === 'ls' || (!format && isListingLine(lines[0] ?? ''))) return { kind: 'listing' };

  const isJson = format === 'json' || format === 'jsonl';
  if (JSON_OBJECT.test(head) && format !== 'csv' && format !== 'tsv') {
    const isManifest =
      format === 'inventory' ||
      (!options.from &&
        format !== 'jsonl' &&
        /"(?:fileSchema|sourceBucket)"\s*:/.test(head) &&
        /"(?:files|fileFormat)"\s*:/.test(head));
    return { kind: isManifest ? 'inventory' : 'jsonLines' };
  }
  if (isJson ? /^\s*\[/.test(head) : !format && JSON_ARRAY.test(head)) return { kind: 'jsonArray' };
  if (isJson) return { kind: 'jsonLines' };
  if (format || options.column !== undefined) return tableLayout(file, head, { ...options, from: format });
  return guessFromContent(file, head, lines, { ...options, isText: extension === '.txt' });
}

async function tableLayout(file: string, head: string, options: ReadOptions): Promise<Layout> {
  const { from, column } = options;
  const samples = sampleTable(await loadCsvLibrary(), head, from === 'tsv' ? '\t' : ',');
  const sample = findGrid(samples) ?? (samples[0] as Sample);
  const table = ({ delimiter }: Sample, parse: ParseRecord<Row>): Layout => ({
    kind: 'table',
    delimiter,
    parse,
  });

  const position = /^\d+$/.test(column ?? '') ? Number(column) : 0;
  if (position >= 1 && position <= (sample.records[0]?.cells.length ?? position)) {
    return table(sample, parserWithoutHeader(sample, position));
  }
  const header = from === 'inventory' ? undefined : findHeader(samples, column);
  if (header) return table(header, parserWithHeader(file, header, column));
  if (from === 'inventory' || (column === undefined && isBatchManifest(sample, options.bucket))) {
    return table(sample, batchManifestParser(sample.isDeclared ? 2 : 1));
  }
  // One column whose first cell has a slash or an extension is a list of keys with no header.
  const [first] = sample.records;
  if (!first || (column === undefined && first.cells.length === 1 && looksLikeKey(first.cells[0]))) {
    return table(sample, parserWithoutHeader(sample, 1));
  }
  throw noKeyColumn(file, sample, column);
}

function isBatchManifest({ records }: Sample, bucket?: string): boolean {
  const [first, ...rest] = records.map(({ cells }) => cells);
  if (!first) return false;
  // A number in third place is a size: the file is an inventory's data, whose schema is in its manifest.json.
  const fits = (cells: string[]): boolean =>
    BUCKET_NAME.test(cells[0] ?? '') && [2, 3].includes(cells.length) && !/^\d{1,14}$/.test(cells[2] ?? '');
  if (!fits(first)) return false;
  // The first row could still be a header.
  const isData = first[0] === bucket || looksLikeKey(first[1]) || rest.some(([name]) => name === first[0]);
  return isData && (first[0] === bucket || rest.filter(fits).length >= rest.length / 2);
}

/** Any line could be a key, so other readings need evidence, and a close call is left to the user. */
async function guessFromContent(
  file: string,
  head: string,
  lines: string[],
  options: ReadOptions & { isText: boolean },
): Promise<Layout> {
  const ambiguous = (cause: string, flags: string): UsageError =>
    new UsageError(`${file}: ${cause}. Give --from lines if every line is a key, or ${flags}.`);
  const [first = ''] = lines;
  if (lines.length > 0 && lines.every((line) => /^"(?:[^"\\]|\\.)*"$/.test(line) || JSON_OBJECT.test(line))) {
    if (lines.some((line) => JSON_OBJECT.test(line))) return { kind: 'jsonLines' };
    throw ambiguous(
      'The lines are in quotes',
      '--from jsonl or --from csv if the quotes are not part of the keys',
    );
  }
  const named = keyCandidates([first]);
  if (lines.length > 1 && named.isSure && /^[\w "-]+$/.test(first))
    throw ambiguous('The first line may be a header', '--from csv');
  if (!lines.some((line) => DELIMITER.test(line))) return { kind: 'lines' };

  const samples = sampleTable(await loadCsvLibrary(), head);
  const header = findHeader(samples);
  const grid = findGrid(samples);
  const rows = grid ?? (samples[0] as Sample);
  // Under --bucket, "a-name,1.jpg" is a key unless it names that bucket.
  const namesBucket = options.bucket === undefined || rows.records[0]?.cells[0] === options.bucket;
  const isTable =
    rows.isDeclared ||
    (header && headsATable(header)) ||
    (namesBucket && isBatchManifest(rows, options.bucket));
  if (isTable) return tableLayout(file, head, options);
  if (grid && grid.records.length > 1 && !options.isText && !looksLikeKey(grid.records[0]?.cells[0])) {
    throw ambiguous(`Every line has ${JSON.stringify(grid.delimiter)} in it`, '--column for a table');
  }
  if (lines.length > 1 && lines.filter((line) => DELIMITER.test(line)).length > lines.length / 2) {
    warn(
      `${file}: Each whole line is taken as a key. If this is a table, give --column; if not, --from lines.`,
    );
  }
  return { kind: 'lines' };
}
