import type { ListingFormat } from '../listings/formats.js';
import type { Row } from '../row.js';
import type { ParseRecord } from '../tables/csv-records.js';

/** How a file of text is to be read. */
export type Layout =
  | { kind: 'lines'; headerLine?: number }
  | { kind: 'nul' | 'tabs' | 'jsonLines' | 'jsonArray' | 'apiReply' | 'inventory' }
  | { kind: 'listing'; format: ListingFormat }
  | { kind: 'table'; delimiter: string; parse: ParseRecord<Row> };

/** The start of a file, which ends where a line does, and its first lines that are not blank. */
export interface Head {
  file: string;
  text: string;
  lines: string[];
}
