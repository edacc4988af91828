import { warnOnce } from '../terminal.js';
import { badRow, type Row } from './row.js';

// The output of `aws s3 ls --recursive`.

const COLUMNS = ['last_modified', 'size', 'key'];
const SIZE = String.raw`\d+(?:\.\d+)?(?: (?:Bytes?|[KMGTPE]iB))?`;
const TIME = String.raw`(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)`;
// The size is right-aligned in ten columns. That tells 12 bytes of "KiB notes.txt" from 12 KiB of "notes.txt".
const ALIGNED = new RegExp(`^${TIME} +(${SIZE})(?<=^.{30}) (.+)$`, 's');
const UNALIGNED = new RegExp(`^${TIME} +(${SIZE}) (.+)$`, 's');
const FOLDER = /^ +PRE .*\/$/s;
const TOTAL = /^ *Total (?:Objects|Size): /;

export function isListingLine(text: string): boolean {
  return UNALIGNED.test(text) || FOLDER.test(text) || TOTAL.test(text);
}

export function parseListingLine(line: number, text: string): Row | undefined {
  const match = ALIGNED.exec(text) ?? UNALIGNED.exec(text);
  if (match) return { line, key: match[3], columns: COLUMNS, cells: match.slice(1) };
  if (FOLDER.test(text))
    warnOnce(
      'folders',
      'PRE lines are folders, and are left out. List with --recursive to get every whole key.',
    );
  else if (!TOTAL.test(text)) return badRow(line, 'This is not a line of `aws s3 ls --recursive`.');
  return undefined;
}
