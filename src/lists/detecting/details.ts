// Patterns for what tools print beside the name of a file.

const MONTH = '(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}';
const TIME = String.raw`\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?(?:Z|[AP]M|UTC|GMT|[+-]\d\d:?\d\d))*`;

const DATE = String.raw`(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2})`;
const SPELLED_DATE = String.raw`(?:${MONTH} +\d\d?,?(?: +\d{4})?|\d\d?[ -]${MONTH}(?:[ -]\d{4})?)`;
export const TIMESTAMP = String.raw`(?:(?:${DATE}|${SPELLED_DATE})[ T+,]{1,3}${TIME}|\d{8}T\d{6}Z|1\d{9}\.\d+)`;

/** Numbers that count tracks or chapters are often padded with zeros, and sizes never are. */
export const NUMBER = String.raw`(?:0|[1-9]\d*(?:,\d{3})*)`;
export const SIZE = String.raw`(?:\d+(?:[.,]\d+)? ?(?:[kKMGTP]i?B|B|[Bb]ytes?)|\d+[.,]\d+[KMGTP])`;
export const MODE = '[-dlcbps](?:[-r][-w][-xsStT]){3}[.+@]?';
export const DIGEST = String.raw`"?(?:(?:\w+:)?[\da-fA-F]{32,128}(?:-\d+)?|[A-Za-z\d+/]{22,86}==?)"?`;
export const STORAGE_CLASS =
  '(?:(?:MAZ_)?(?:STANDARD(?:_IA)?|INTELLIGENT_TIERING|ARCHIVE)|ONEZONE_IA|GLACIER(?:_IR)?|DEEP_ARCHIVE|REDUCED_REDUNDANCY|EXPRESS_ONEZONE|OUTPOSTS|NEARLINE|COLDLINE)';

export const ANY_FIELD = `(?:${[TIMESTAMP, DATE, NUMBER, SIZE, MODE, DIGEST, STORAGE_CLASS].join('|')})`;

let wholeField: RegExp | undefined;

/** Whether a cell describes an object, and cannot be its name or its version. */
export function isDetail(cell: string): boolean {
  wholeField ??= new RegExp(`^(?:${ANY_FIELD}|Standard|IA|Archive|true|false|TRUE|FALSE)$`);
  // Some stores count their versions, in twenty digits or so.
  return wholeField.test(cell) && !/^\d{15,}$/.test(cell);
}
