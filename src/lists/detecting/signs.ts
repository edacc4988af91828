import { ANY_FIELD, DIGEST, MODE, NUMBER, SIZE, STORAGE_CLASS, TIMESTAMP } from './details.js';

// Any text can be a key. These are the signs that lines hold more than keys, whichever tool wrote them.

/** `cause` ends "The lines …". `advice` is what to do, other than cutting the keys out. */
type Sign = [cause: string, pattern: string, advice?: string];

const GAP = '[\\s,;|]';
const TIME = String.raw`[[(]?${TIMESTAMP}[\])]?`;
const AMOUNT = `(?:${SIZE}|${NUMBER})`;
/** The number in "Camera 1 2024-03-04 10:11" is no size. */
const TIME_AND_SIZE = String.raw`${TIME}${GAP}+${AMOUNT}|(?<![a-z] (?=\d\d? ))${AMOUNT}${GAP}+${TIME}`;

const FOR_TABLES = "--column for a table, the manifest.json for an inventory's data";
const COLUMNS: Sign = ['are set in columns', String.raw`\S {3,}\S`];
/** No list of keys shows these. Each one more would refuse somebody's real list. */
const SURE: readonly Sign[] = [
  ['have tabs', '\t', '--from tabs if they part the keys, --column for a table'],
  [
    'have times and sizes',
    `(?:^|${GAP})(?:${TIME_AND_SIZE})(?:${GAP}|$)`,
    `--from ls for aws s3 ls, ${FOR_TABLES}`,
  ],
  ['have file modes', String.raw`(?:^|\s)${MODE}\s|^100(?:644|755) (?:blob|[\da-f]{40}) `],
  ['have digests', String.raw`^\\?(?:${DIGEST}|(?=\d*[a-f])[\da-f]{8,}) [ *]\S`],
  ['start with sizes or counts', `^ {2,}${AMOUNT} `],
  COLUMNS,
  ['have named values', String.raw`^\s*"\w+"\s*:|^(?:\s+|- )\w+: |^ *\w+ = `],
  ['are markup', String.raw`^\s*(?:<[\w/].*>\s*$|[-*] \S)`],
  ['have nothing but delimiters', '^[,;|]+$', '--from csv'],
  ['have cells in quotes', '^"[^"]*"[,;|]["\\d]', FOR_TABLES],
];
const SIGNS: readonly Sign[] = [
  ...SURE,
  ['have commas, semicolons or bars', '[,;|]'],
  ['start with numbers, dates or the like', String.raw`^\s*(?:(?:${TIME}|${ANY_FIELD}):? |\d+:)`],
  ['go on after a name', String.raw`\s(?:${DIGEST}|${STORAGE_CLASS})$|\.[a-z]\w{1,6}:? \S`],
  ['have labels', String.raw`\s["'(<]?[a-zA-Z]\w+://|\w=[^\s=]* \w+=|^\s*\w+ *: `],
];

/** Every sign needs one of these. Most lists have none, and need not pay for compiling the patterns. */
const SUSPECT = /[\s,;|]|^[<"]|^\d+:/;
/** Longer than any key with its details. It bounds the time that a pattern can take. */
const LONGEST_LINE = 1200;

let patterns: RegExp[] | undefined;

/** The chief sign that most lines show. It is sure only if most of them show a sure one. */
export function signOfMore(
  all: readonly string[],
): { cause: string; advice?: string; isSure: boolean } | undefined {
  const lines = all.filter((line) => !/^total \S+$/.test(line));
  const shown = lines.flatMap((line) => {
    if (!SUSPECT.test(line)) return [];
    patterns ??= SIGNS.map(([, pattern]) => new RegExp(pattern));
    const at = patterns.findIndex((pattern) => pattern.test(line.slice(0, LONGEST_LINE)));
    return at < 0 ? [] : at;
  });
  // It takes two lines to make a column.
  const sure = shown.filter((at) => at < SURE.length && (SIGNS[at] !== COLUMNS || lines.length > 1));
  const isSure = sure.length > lines.length / 2;
  // A title and totals may be most of a short listing.
  if (shown.length <= lines.length / 2 && sure.length <= lines.length / 4) return undefined;
  const count = (sign: number): number => shown.filter((at) => at === sign).length;
  const [chief = 0] = (isSure ? sure : shown).toSorted((a, b) => count(b) - count(a));
  const [cause, , advice] = SIGNS[chief] as Sign;
  return { cause, advice, isSure };
}
