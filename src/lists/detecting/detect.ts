import { extname } from 'node:path';
import { JSON_OBJECT } from '../json/scanner.js';
import { isApiReply } from '../listings/api-reply.js';
import { LISTING_FORMATS, type ListingFormat } from '../listings/formats.js';
import { findListing } from '../listings/listing.js';
import { badInput, InputError } from '../problems.js';
import type { Format, ReadOptions } from '../row.js';
import { guessFromContent } from './detect-lines.js';
import { tableLayout } from './detect-table.js';
import type { Head, Layout } from './layout.js';
import { refuseOtherContent } from './not-keys.js';

const EXTENSIONS: Record<string, Format> = {
  '.csv': 'csv',
  '.tsv': 'tsv',
  '.tab': 'tsv',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
};

const SAMPLE_LINES = 50;
const JSON_ARRAY = /^\s*\[\s*(?:["{]|\]\s*$|$)/;

/** Tells how to read a file from the flags, else its name, else its first lines. `text` ends where a line does. */
export async function detectLayout(file: string, text: string, options: ReadOptions): Promise<Layout> {
  const { from, column } = options;
  if (from === 'lines' || from === 'nul' || from === 'tabs') return { kind: from };
  const extension = extname(file.toLowerCase().replace(/\.gz$/, ''));
  const format = from ?? EXTENSIONS[extension];
  const lines = text
    .split(/[\r\n]+/, 2 * SAMPLE_LINES)
    .filter((line) => line.trim() !== '')
    .slice(0, SAMPLE_LINES);
  const listing = (from ? from === 'ls' : column === undefined) && findListing(file, lines, options);
  if (listing || from === 'ls')
    return { kind: 'listing', format: listing || (LISTING_FORMATS[0] as ListingFormat) };

  const head = { file, text, lines };
  const json = format === 'csv' || format === 'tsv' ? undefined : jsonLayout(head, format, options);
  if (json) return json;
  if (!from) refuseOtherContent(head);
  if (format || column !== undefined) return tableLayout(head, format, options);
  return guessFromContent(head, options);
}

function jsonLayout(
  { file, text, lines }: Head,
  format: Format | undefined,
  options: ReadOptions,
): Layout | undefined {
  const isJson = format === 'json' || format === 'jsonl';
  if (!JSON_OBJECT.test(text)) {
    if (isJson ? /^\s*\[/.test(text) : !format && JSON_ARRAY.test(text)) return { kind: 'jsonArray' };
    return isJson ? { kind: 'jsonLines' } : undefined;
  }
  const isManifest =
    !options.from &&
    format !== 'jsonl' &&
    /"(?:fileSchema|sourceBucket)"\s*:/.test(text) &&
    /"(?:files|fileFormat)"\s*:/.test(text);
  if (isManifest || format === 'inventory') return { kind: 'inventory' };
  if (options.from !== 'jsonl' && isApiReply(text, options)) return { kind: 'apiReply' };
  if (lines[0]?.trim() !== '{') return { kind: 'jsonLines' };
  const message =
    'This JSON is not an array, an item a line or a listing. Pick out the items, as with jq -c.';
  throw new InputError(file, badInput(message));
}
