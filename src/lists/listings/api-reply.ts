import { readJsonArrays } from '../json/arrays.js';
import { jsonItemParser } from '../json/items.js';
import { jsonMembers } from '../json/scanner.js';
import { DELETE_MARKERS, FOLDERS, leftOut, type ReadOptions, type Row } from '../row.js';
import { keyCandidates } from '../tables/column-names.js';
import type { ParseLine } from '../text/lines.js';
import { NOT_RECURSIVE } from './listing.js';

// What `aws s3api list-objects-v2`, `list-objects` and `list-object-versions` print: one reply, or several pages.

const LIST_NAME = /^(?:Contents|Versions|CommonPrefixes|DeleteMarkers)$/;
const LIST = /^\[\s*(?:\]|\{.*"(?:Key|Prefix)")/s;
const OWN_NAME = /^(?:IsTruncated|KeyCount|MaxKeys|RequestCharged|ResponseMetadata|\$metadata)$/;
const ARRAY_NAME = /"(\w+)"\s*:\s*\[$/;

/** Members come in any order. An object with a key of its own is an item, whatever else it has. */
export function isApiReply(head: string, options: ReadOptions): boolean {
  const members = jsonMembers(head);
  const names = members.map(([name]) => name);
  const { columns, isSure } = keyCandidates({ names, rows: [] }, options);
  if (isSure && columns.length > 0) return false;
  // A reply's "Name" is its bucket's.
  const mayBeItem = columns.some((at) => names[at] !== 'Name');
  const isTelling = ([name, value]: [string, string]): boolean =>
    LIST_NAME.test(name) ? LIST.test(value) : !mayBeItem && OWN_NAME.test(name);
  return members.some(isTelling) || names.join() === 'Prefix';
}

export function readApiReply(
  file: string,
  chunks: AsyncIterable<string>,
  { warn, needsAll }: ReadOptions,
): AsyncGenerator<Row[]> {
  const parseItem = jsonItemParser(file, { column: 'Key', rawKeys: true, warn });
  const parseObject: ParseLine<Row> = (line, json) => {
    const row = parseItem(line, json);
    if (row) row.isWhole = true;
    return row?.key?.endsWith('/') ? leftOut(warn, FOLDERS) : row;
  };
  const parsers = new Map<string | undefined, ParseLine<Row>>([
    ['Contents', parseObject],
    ['Versions', parseObject],
    ['DeleteMarkers', () => leftOut(warn, DELETE_MARKERS)],
    ['CommonPrefixes', () => leftOut(warn, NOT_RECURSIVE)],
  ]);
  return readJsonArrays(file, chunks, {
    open: (text) => parsers.get(ARRAY_NAME.exec(text)?.[1]),
    close(text) {
      const last = parsePages(text)?.at(-1);
      if (!last) return 'The listing is cut off, or is not valid JSON.';
      if (last.IsTruncated !== true && !last.NextToken) return undefined;
      const message = 'The listing says that the bucket has more objects than these.';
      if (needsAll) return message;
      warn(`${file}: ${message}`);
      return undefined;
    },
  });
}

function parsePages(text: string): Record<string, unknown>[] | undefined {
  try {
    return JSON.parse(`[${text.replace(/\}\s*\{/g, '},{')}]`);
  } catch {
    return undefined;
  }
}
