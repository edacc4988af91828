import { looksLikeAddress } from '../addresses/address.js';
import { signOfMore } from '../detecting/signs.js';
import type { ReadOptions, Row, Warn } from '../row.js';
import { badRow, DELETE_MARKERS, FOLDERS, leftOut, locateRow, rowFor } from '../row.js';
import type { ParseLine } from '../text/lines.js';
import { LISTING_FORMATS, type ListingFormat } from './formats.js';

type Groups = Record<string, string | undefined>;

const LONGEST_ENTRY = 4096;
export const NOT_RECURSIVE = 'This listing is not recursive, so what its folders hold is left out.';

function entryReader({ entries }: ListingFormat): (text: string) => Groups | undefined {
  const patterns = entries.map((source) => new RegExp(`^${source}$`, 's'));
  return (text) => {
    if (text.length > LONGEST_ENTRY) return undefined;
    for (const pattern of patterns) {
      const match = pattern.exec(text);
      if (match) return match.groups;
    }
    return undefined;
  };
}

/** The tool whose listing starts with these lines, if there is one. */
export function findListing(file: string, lines: string[], options: ReadOptions): ListingFormat | undefined {
  if (!/[ +]/.test(lines[0] ?? '')) return undefined;
  return LISTING_FORMATS.find((format) => {
    const read = entryReader(format);
    const body = lines.filter((line) => !format.noise?.test(line));
    const [first] = body;
    if (first !== undefined && !read(first) && !format.folder?.test(first)) return false;
    if (options.from === 'ls') return true;
    const keys = body.flatMap((line) => read(line)?.key ?? []);
    // wc pads its counts in the same way, and ends with their total.
    if (
      format.isFaint &&
      (keys.length < body.length || keys.at(-1) === 'total' || !/^ /m.test(body.join('\n')))
    )
      return false;
    // Another tool may start its lines alike, and go on with more columns.
    const { cause, isSure } = signOfMore(keys.filter((key) => !format.inexact?.[0].test(key))) ?? {};
    const advice = 'If that is right, give --from ls. --must-exist asks the bucket.';
    if (cause && !isSure && !options.mustExist && !options.needsAll)
      options.warn(`${file}: This is read as \`${format.tool}\`, with names that ${cause}. ${advice}`);
    return !isSure;
  });
}

export function warnOfRelativeNames(tool: string, { prefix, warn }: ReadOptions): void {
  if (prefix !== undefined) return;
  const advice = 'Give that as --prefix, or --prefix "" for a whole bucket.';
  warn(`${tool} leaves out the folder that it lists. ${advice}`, 'relative names');
}

export function listingParser(format: ListingFormat, options: ReadOptions): ParseLine<Row> {
  const { tool, inexact } = format;
  const { warn, site } = options;
  const read = entryReader(format);
  let columns: string[] | undefined;
  return (line, text) => {
    const groups = read(text);
    if (!groups) return otherLine(format, line, text, warn);
    const { key = '', version_id: versionId } = groups;
    if (groups.deleted) return leftOut(warn, DELETE_MARKERS);
    if (key === '' || (key.endsWith('/') && !format.keepsMarkers)) return leftOut(warn, FOLDERS);
    if (inexact?.[0].test(key)) return badRow(line, inexact[1]);

    const isAddress = format.hasAddresses && looksLikeAddress(key);
    if (format.isRelative && !isAddress) warnOfRelativeNames(tool, options);
    const row: Row = isAddress ? rowFor(line, key, { site, warn }) : { line, key };
    // The tool's flags decide which columns it prints, so the first line has them all.
    columns ??= Object.keys(groups).filter((name) => groups[name] !== undefined);
    row.columns = columns;
    row.cells = columns.map((name) => groups[name] ?? '');
    return locateRow(row, undefined, versionId);
  };
}

function otherLine(format: ListingFormat, line: number, text: string, warn: Warn): Row | undefined {
  if (format.noise?.test(text)) return undefined;
  if (!format.folder?.test(text)) return badRow(line, `This is not a line of \`${format.tool}\`.`);
  const advice = format.hasAddresses
    ? ''
    : ' If its names lack the folder that was listed, give that as --prefix.';
  return leftOut(warn, NOT_RECURSIVE + advice);
}
