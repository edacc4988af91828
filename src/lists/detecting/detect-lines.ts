import { looksLikeAddress } from '../addresses/address.js';
import { hasManifestShape } from '../inventories/batch-manifest.js';
import { JSON_OBJECT } from '../json/scanner.js';
import type { ReadOptions } from '../row.js';
import { keyCandidates, looksLikeKey } from '../tables/column-names.js';
import { loadCsvLibrary } from '../tables/csv-records.js';
import { INVENTORY_ADVICE } from '../tables/record-parsers.js';
import { findGrid, findHeader, headsATable, type Sample, sampleTable } from '../tables/sample.js';
import { LINE_END } from '../text/lines.js';
import { isDetail } from './details.js';
import { tableLayout } from './detect-table.js';
import type { Head, Layout } from './layout.js';
import { ambiguous, refuseMoreThanKeys } from './not-keys.js';

const DELIMITER = /[,\t;|]/;

/** Any line could be a key, so other readings need evidence, and a close call is left to the user. */
export async function guessFromContent(head: Head, isText: boolean, options: ReadOptions): Promise<Layout> {
  const { file, text, lines } = head;
  if (lines.length > 0 && lines.every((line) => /^"(?:[^"\\]|\\.)*"$/.test(line) || JSON_OBJECT.test(line))) {
    if (lines.some((line) => JSON_OBJECT.test(line))) return { kind: 'jsonLines' };
    const advice = '--from jsonl or --from csv if the quotes are not part of the keys';
    throw ambiguous(file, 'The lines are in quotes', advice);
  }
  const isHeaded = startsWithHeader(head, options);
  if (isHeaded || !lines.some((line) => DELIMITER.test(line))) {
    refuseMoreThanKeys(file, lines.slice(isHeaded ? 1 : 0));
    return {
      kind: 'lines',
      headerLine: isHeaded ? text.split(LINE_END).indexOf(lines[0] as string) + 1 : undefined,
    };
  }

  const samples = sampleTable(await loadCsvLibrary(), text, options);
  const header = findHeader(samples, options);
  const grid = findGrid(samples);
  const rows = grid ?? (samples[0] as Sample);
  // Under --bucket, "a-name,1.jpg" is a key unless it names that bucket.
  const namesBucket = options.bucket === undefined || rows.records[0]?.cells[0] === options.bucket;
  if (
    rows.isDeclared ||
    (header && headsATable(header)) ||
    (namesBucket && hasManifestShape(rows, options.bucket))
  )
    return tableLayout(head, undefined, options);
  refuseMoreThanKeys(file, lines);
  if (grid && mayBeATable(grid, isText)) {
    const cause = `Every line has ${JSON.stringify(grid.delimiter)} in it`;
    throw ambiguous(file, cause, `--column for a table. ${INVENTORY_ADVICE}`);
  }
  if (lines.length > 1 && lines.filter((line) => DELIMITER.test(line)).length > lines.length / 2) {
    const advice = 'If this is a table, give --column; if not, --from lines.';
    options.warn(`${file}: Each whole line is taken as a key. ${advice}`);
  }
  return { kind: 'lines' };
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

function mayBeATable({ records }: Sample, isText: boolean): boolean {
  const isEdgeOfDetails = (at: number): boolean => records.every(({ cells }) => isDetail(cells.at(at) ?? ''));
  const hasKeyCell = records.every(({ cells }) => cells.some((cell) => /\/.*\.\w+$|%2F/.test(cell)));
  if ((isEdgeOfDetails(0) && hasKeyCell) || (isEdgeOfDetails(-1) && (hasKeyCell || records.length > 1)))
    return true;
  return records.length > 1 && !isText && !looksLikeKey(records[0]?.cells[0]);
}
