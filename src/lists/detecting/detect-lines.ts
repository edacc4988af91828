import { looksLikeAddress } from '../addresses/address.js';
import { hasManifestShape } from '../inventories/batch-manifest.js';
import { JSON_OBJECT } from '../json/scanner.js';
import type { ReadOptions } from '../row.js';
import { keyCandidates, looksLikeKey } from '../tables/column-names.js';
import { loadCsvLibrary } from '../tables/csv-records.js';
import { findGrid, findHeader, hasNamesAboveData, headsATable, sampleTable } from '../tables/sample.js';
import { LINE_END } from '../text/lines.js';
import { tableLayout } from './detect-table.js';
import type { Head, Layout } from './layout.js';
import { ambiguous, judgeLines } from './not-keys.js';

const DELIMITER = /[,\t;|]/;

/** Any line could be a key, so other readings need evidence, and a close call is left to the user. */
export async function guessFromContent(head: Head, options: ReadOptions): Promise<Layout> {
  const { file, text, lines } = head;
  if (lines.length > 0 && lines.every((line) => /^"(?:[^"\\]|\\.)*"$/.test(line) || JSON_OBJECT.test(line))) {
    if (lines.some((line) => JSON_OBJECT.test(line))) return { kind: 'jsonLines' };
    const advice = '--from jsonl or --from csv if the quotes are not part of the keys';
    throw ambiguous(file, 'The lines are in quotes', advice);
  }
  if (startsWithHeader(head, options)) {
    judgeLines({ ...head, lines: lines.slice(1) }, options);
    return { kind: 'lines', headerLine: text.split(LINE_END).indexOf(lines[0] as string) + 1 };
  }
  if (lines.some((line) => DELIMITER.test(line)) && (await isTable(head, options)))
    return tableLayout(head, undefined, options);
  judgeLines(head, options);
  return { kind: 'lines' };
}

async function isTable({ file, text }: Head, options: ReadOptions): Promise<boolean> {
  const samples = sampleTable(await loadCsvLibrary(), text, options);
  const header = findHeader(samples, options);
  const grid = findGrid(samples);
  const rows = grid ?? samples[0];
  // Under --bucket, "a-name,1.jpg" is a key unless it names that bucket.
  const namesBucket = options.bucket === undefined || rows.records[0]?.cells[0] === options.bucket;
  if (rows.isDeclared || (header && headsATable(header))) return true;
  if (namesBucket && hasManifestShape(rows, options.bucket)) return true;
  if (!grid || !hasNamesAboveData(grid)) return false;
  throw ambiguous(file, `Every line has ${JSON.stringify(grid.delimiter)} in it`, '--column for a table');
}

/** Whether the first line is the name of the one column that a query gave. */
function startsWithHeader({ file, lines: [first = '', ...rest] }: Head, options: ReadOptions): boolean {
  if (rest.length === 0 || !/^[\w "-]+$/.test(first)) return false;
  const { columns, isSure } = keyCandidates({ names: [first], rows: rest.map((line) => [line]) }, options);
  if (isSure) throw ambiguous(file, 'The first line may be a header', '--from csv');
  // Above addresses, a word is a header only if it says so. It could be a key in the same bucket.
  const isName =
    !rest.some(looksLikeAddress) || /ur[il]|link|address|location|path|key|object|file/i.test(first);
  if (columns.length === 0 || !isName || rest.filter((line) => looksLikeKey(line)).length <= rest.length / 2)
    return false;
  const advice = 'If it is a key, give --from lines.';
  options.warn(`${file}: The first line is taken for a header, and left out. ${advice}`);
  return true;
}
