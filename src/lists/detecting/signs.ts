import { ANY_FIELD, DATE, DIGEST, MODE, NUMBER, SIZE, STORAGE_CLASS, TIMESTAMP } from './details.js';

// Any text can be a key. These are the signs that lines hold more than keys, whichever tool wrote them.

export interface Evidence {
  /** Ends "The lines …". */
  cause: string;
  /** What to do, other than cutting the keys out. */
  advice?: string;
}

interface Sign extends Evidence {
  pattern: string;
  /** The share of the lines that must show it, if less than half. Titles, headers and totals are the rest. */
  share?: number;
}

const word = (pattern: string): string => String.raw`(?:^|\s)(?:${pattern})(?:\s|$)`;
const lead = (pattern: string): string => String.raw`^\s*(?:${pattern}):?\s+\S`;
const beside = (a: string, b: string): string => String.raw`${a}\s+${b}|${b}\s+${a}`;

const TIME = String.raw`[[(]?${TIMESTAMP}[\])]?`;
const AMOUNT = `(?:${SIZE}|${NUMBER})`;
const EXTENSION = String.raw`\.[a-z]\w{1,6}`;

const SIGNS: readonly Sign[] = [
  { cause: 'have tabs', pattern: '\t', advice: '--from tabs if they part the keys, --column for a table' },
  {
    cause: 'have times and sizes',
    pattern: word(beside(TIME, AMOUNT)),
    share: 1 / 4,
    advice: '--from ls for aws s3 ls',
  },
  { cause: 'have file modes', pattern: word(MODE), share: 1 / 4 },
  { cause: 'start with file modes', pattern: lead('(?:0|100)?(?:644|664|755|775)') },
  { cause: 'have digests', pattern: String.raw`${lead(DIGEST)}|\s${DIGEST}(?:\s|$)|^[\da-f]{8,}  \S` },
  { cause: 'start with times', pattern: lead(TIME) },
  { cause: 'start with dates and sizes', pattern: lead(beside(DATE, AMOUNT)) },
  { cause: 'start with sizes', pattern: lead(`${SIZE}|${beside(NUMBER, String.raw`\d{5,}`)}`) },
  { cause: 'start with sizes or counts', pattern: lead(` ${NUMBER}`), share: 1 / 3 },
  { cause: 'start with numbers and colons', pattern: String.raw`^\d+:(?!\d\d?(?!\d))` },
  { cause: 'have storage classes', pattern: String.raw`${lead(STORAGE_CLASS)}|\s${STORAGE_CLASS}$` },
  {
    cause: 'go on after a file name',
    pattern: String.raw`${EXTENSION}(?:\s+(?:${ANY_FIELD}|\(${SIZE}\))(?:\s|$)|[:, ] \S)|(?:${EXTENSION} [^.]+){2}${EXTENSION}`,
  },
  {
    cause: 'are set in columns',
    pattern: String.raw`\S {3,}\S|^${ANY_FIELD}  \S|\S  ${ANY_FIELD}(?:\s|$)| \| .* \| `,
  },
  { cause: 'have text before an address', pattern: String.raw`\S\s+["'(<]?[a-zA-Z]\w+://` },
  {
    cause: 'have named values',
    pattern: String.raw`\w=\S+\s+\w+=|^\s*(?:"\w+"\s*:|\w+ += )|^(?:\s+|- )\w+: |^(?:Key|Name|Path) *: `,
  },
  { cause: 'are markup', pattern: String.raw`^\s*(?:<[\w/].*>\s*$|[-*] \S)` },
  { cause: 'are in quotes', pattern: String.raw`^\s*(?:".*",|'.*',?)\s*$` },
  { cause: 'stand under the names of their folders', pattern: String.raw`^\.(?:/.*)?:$`, share: 0 },
];

/** Every sign needs one of these. Most lists have none, and need not pay for compiling the patterns. */
const SUSPECT = /\S\s+\S|\t|^\s*[<"']|^\d+:|:$/;
const LONGEST_LINE = 2000;

let patterns: RegExp[] | undefined;

/** What shows that the lines are not plain keys, if anything does. */
export function signOfMore(lines: readonly string[]): Evidence | undefined {
  const suspects = lines.map((line) => line.slice(0, LONGEST_LINE)).filter((line) => SUSPECT.test(line));
  if (suspects.length === 0) return undefined;
  patterns ??= SIGNS.map(({ pattern }) => new RegExp(pattern));
  const showing = patterns.map((pattern) => suspects.filter((line) => pattern.test(line)));
  const counts = showing.map(({ length }) => length);
  const found = SIGNS.find(
    ({ share = 1 / 2 }, at) => (counts[at] as number) >= Math.max(1, lines.length * share),
  );
  if (found) return found;
  // A record may be spread over lines that each show another sign.
  if (new Set(showing.flat()).size > lines.length / 2) return SIGNS[counts.indexOf(Math.max(...counts))];
  return startWithSizes(lines) ? { cause: 'start with sizes' } : undefined;
}

/**
 * `1200 a/b.jpg` could be a key. But years, counts and serial numbers are of about one width, where sizes are
 * not, and each belongs to a folder of its own.
 */
function startWithSizes(lines: readonly string[]): boolean {
  const leads = lines.map((line) => /^(0|[1-9]\d*) (?:([^/]*)\/)?/.exec(line) ?? []);
  const distinct = <T>(values: T[]): number => new Set(values).size;
  const widths = leads.map(([, number = '']) => number.length);
  if (widths.includes(0) || Math.max(...widths) < 4) return false;
  const folders = leads.map(([, , folder]) => folder);
  const hasFolders = folders.some((folder) => folder !== undefined);
  if (distinct(widths) > 1) return hasFolders || distinct(widths) > 3 || lines.length >= 10;
  return (
    hasFolders && Math.max(...widths) > 4 && distinct(leads.map(([, number]) => number)) > distinct(folders)
  );
}
