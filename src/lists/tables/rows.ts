import { encodePath } from '../../engines/percent-encoding.js';
import { DELETE_MARKERS, leftOut, locateRow, type ReadOptions, type Row, rowFor } from '../row.js';
import type { KnownColumns } from './column-names.js';

export type RowOfCells = (line: number, cells: string[]) => Row | undefined;

/** What databases export in place of a value. */
const NULL = /^(?:NULL|\\N)$/;
/** In English and in Chinese. Escapes keep the built file ASCII, which Node loads faster. */
const TOTAL = /^\s*(?:(?:grand |sub)?totals?|\u5408\u8ba1|\u603b\u8ba1)[:\uff1a]?\s*$/i;
const LONGEST_TOTAL = 16;
const GUARD = /^'(?=[\t\r]|\s*[=+\-@])/;

export const NULL_KEYS = 'Rows whose key is NULL are left out. If that is the key itself, give --raw-keys.';
const TOTALS = 'A row of totals is left out. To sign it, give --raw-keys.';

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
      if (NULL.test(text)) return leftOut(options.warn, NULL_KEYS);
      if (isTotal(cells, text)) return leftOut(options.warn, TOTALS);
    }
    if (marker >= 0 && cells[marker]?.toLowerCase() === 'true') return leftOut(options.warn, DELETE_MARKERS);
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
