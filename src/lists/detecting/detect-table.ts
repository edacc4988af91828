import {
  batchManifestParser,
  guessedManifestParser,
  hasManifestShape,
} from '../inventories/batch-manifest.js';
import { InputError } from '../problems.js';
import { type Format, MAX_ROW_CHARACTERS, type ReadOptions, type Row, TOO_LONG } from '../row.js';
import { looksLikeKey } from '../tables/column-names.js';
import { loadCsvLibrary, type ParseRecord } from '../tables/csv-records.js';
import {
  noKeyColumn,
  parserByPosition,
  parserWithHeader,
  parserWithoutHeader,
} from '../tables/record-parsers.js';
import { findGrid, findHeader, sampleTable } from '../tables/sample.js';
import type { Head, Layout } from './layout.js';
import { judgeLines } from './not-keys.js';

/** For a file that is known to be a table: finds its delimiter, and its column of keys. */
export async function tableLayout(
  head: Head,
  format: Format | undefined,
  options: ReadOptions,
): Promise<Layout> {
  const { file, text, lines } = head;
  const { column, bucket } = options;
  if ((lines[0]?.length ?? 0) > MAX_ROW_CHARACTERS) throw new InputError(file, TOO_LONG);
  const samples = sampleTable(await loadCsvLibrary(), text, options, format === 'tsv' ? '\t' : ',');
  const sample = findGrid(samples) ?? samples[0];
  const table = (parse: ParseRecord<Row>, { delimiter } = sample): Layout => ({
    kind: 'table',
    delimiter,
    parse,
  });

  const position = /^\d+$/.test(column ?? '') ? Number(column) : 0;
  if (position >= 1 && position <= (sample.records[0]?.cells.length ?? position))
    return table(parserByPosition(file, sample, position, options));
  if (format === 'inventory') return table(batchManifestParser(file, sample, options));
  const header = findHeader(samples, options);
  if (header) return table(parserWithHeader(file, header, options), header);
  if (column === undefined && hasManifestShape(sample, bucket))
    return table(guessedManifestParser(file, sample, options));
  // One column whose first cell has a slash or an extension is a list of keys with no header.
  const [first] = sample.records;
  if (first && (column !== undefined || first.cells.length > 1 || !looksLikeKey(first.cells[0])))
    throw noKeyColumn(file, sample, column);
  if (!options.from) judgeLines(head, options);
  return table(parserWithoutHeader(sample, 1, options));
}
