import { describe } from '../../errors.js';
import { badRow, DELETE_MARKERS, leftOut, locateRow, type Row, type Warn } from '../row.js';
import { columnNamed, findColumns } from '../tables/column-names.js';
import type { ParseRecord } from '../tables/csv-records.js';
import { wrongWidth } from '../tables/record-parsers.js';

/** The rows of a CSV inventory or a Batch Operations manifest, whose keys are URL-encoded. */
export function encodedRowParser(
  file: string,
  columns: readonly string[],
  isInventory: boolean,
  warn: Warn,
): ParseRecord<Row> {
  const known = findColumns(file, { names: columns, rows: [] }, { column: 'key', warn }, isInventory);
  const { key = -1, bucket = -1, versionId = -1, deleteMarker: marker = -1, noVersion } = known;
  const appid = columnNamed(columns, 'appid') ?? -1;
  return (line, cells) => {
    const misfit = wrongWidth(line, cells, columns.length);
    if (misfit) return misfit;
    if (cells[marker]?.toLowerCase() === 'true') return leftOut(warn, DELETE_MARKERS);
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
      { line, key: cells[key], isWhole: true, columns, cells },
      cells[bucket] && cells[bucket].trim() + suffix,
      cells[versionId] || noVersion,
    );
  };
}
