import { encodePath } from '../../engines/percent-encoding.js';
import { deleteMarker, leftOut, locateRow, type ReadOptions, type Row, rowFor } from '../row.js';
import type { KnownColumns } from './column-names.js';

export type RowOfCells = (line: number, cells: string[]) => Row | undefined;

/** What databases export in place of a value. */
const NULL = /^(?:NULL|\\N)$/;
/** In English and in Chinese. Escapes keep the built file ASCII, which Node loads faster. */
const TOTAL = /^\s*(?:(?:grand |sub)?totals?|\u5408\u8ba1|\u603b\u8ba1)[:\uff1a]?\s*$/i;
const LONGEST_TOTAL = 16;
const GUARD = /^'(?=[\t\r]|\s*[=+\-@])/;

export function noKey(): undefined {
  return leftOut('Rows whose key is NULL are left out. If that is the key itself, give --raw-keys.');
}

/** Makes rows of a table's cells, which are as many as its columns. */
export function rowMaker(columns: readonly string[], known: KnownColumns, options: ReadOptions): RowOfCells {
  const { key = 0, bucket = -1, versionId = -1, deleteMarker: marker = -1, noVersion } = known;
  const hasMore = bucket >= 0 || versionId >= 0;
  const ownUrl = columns.includes('expires')
    ? columns.findLastIndex((name) => /^(?:signed_)*url$/.test(name))
    : -1;
  return (line, cells) => {
    let text = cells[key] as string;
    if (text.length <= LONGEST_TOTAL && !options.rawKeys) {
      if (NULL.test(text)) return noKey();
      if (isTotal(cells, text)) return leftOut('A row of totals is left out. To sign it, give --raw-keys.');
    }
    if (marker >= 0 && cells[marker]?.toLowerCase() === 'true') return deleteMarker();
    if (ownUrl >= 0 && wasGuarded(text, cells[ownUrl] as string)) text = text.slice(1);
    const row = rowFor(line, text, options);
    row.columns = columns;
    row.cells = cells;
    return hasMore ? locateRow(row, valueIn(cells[bucket]), valueIn(cells[versionId]) ?? noVersion) : row;
  };
}

function valueIn(cell = ''): string | undefined {
  return NULL.test(cell) ? undefined : cell.trim() || undefined;
}

function isTotal([first = '']: string[], key: string): boolean {
  return TOTAL.test(key) || (TOTAL.test(first) && /^[\d.,\s]*$/.test(key));
}

/** In our own CSV output, the old URL tells whether an apostrophe is part of the key or guards a formula. */
function wasGuarded(key: string, url: string): boolean {
  if (!GUARD.test(key)) return false;
  const [path = ''] = url.split('?', 1);
  const endsIn = (text: string): boolean => path.endsWith(encodePath(text));
  return !endsIn(key) && endsIn(key.slice(1));
}
