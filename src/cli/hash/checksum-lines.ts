import type { Algorithm } from '../../engines/engine.js';
import { ALGORITHMS } from '../../hashing/algorithms.js';
import { badRow, type Row } from '../readers/row.js';

// The lines of GNU coreutils: `HEX  NAME`, or `TAG (NAME) = HEX`. A line with an escaped name starts with a backslash.

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r' };
const UNESCAPES = Object.fromEntries(Object.entries(ESCAPES).map(([char, escaped]) => [escaped, char]));
const HEX_DIGITS: Record<Algorithm, number> = {
  sha256: 64,
  sha1: 40,
  md5: 32,
  crc32: 8,
  crc32c: 8,
  crc64nvme: 16,
  crc64ecma: 16,
};

export function lineAbout(path: string, format: (name: string) => string): string {
  const name = path.replace(/[\\\n\r]/g, (char) => ESCAPES[char] as string);
  return `${name === path ? '' : '\\'}${format(name)}\n`;
}

/** Several values for one file need tags to tell them apart. */
export function checksumLines(
  path: string,
  values: [tag: string, value: string][],
  isTagged = values.length > 1,
): string {
  const format = (tag: string, value: string, name: string): string =>
    isTagged ? `${tag.toUpperCase()} (${name}) = ${value}` : `${value}  ${name}`;
  return values.map(([tag, value]) => lineAbout(path, (name) => format(tag, value, name))).join('');
}

export interface Expectation {
  line: number;
  path: string;
  algorithm: Algorithm;
  hex: string;
}

/** An untagged line has whichever of `candidates` gives a digest of its length. */
export function parseChecksumLine(
  line: number,
  text: string,
  candidates: readonly Algorithm[],
): Expectation | Row | undefined {
  if (text.startsWith('#')) return undefined;
  const match =
    /^\s*(?<escaped>\\?)(?<hex>[0-9a-f]{8,})(?: [ *]|[ \t])(?<name>.+)$/is.exec(text) ??
    /^\s*(?<escaped>\\?)(?<tag>[\w-]+) ?\((?<name>.+)\) ?= (?<hex>[0-9a-f]+)\s*$/is.exec(text);
  const { escaped, tag, name = '', hex = '' } = match?.groups ?? {};
  const possible = tag
    ? ALGORITHMS.filter((known) => known === tag.toLowerCase().replace(/^sha2?-/, 'sha'))
    : candidates;
  const [algorithm, rival] = possible.filter((known) => HEX_DIGITS[known] === hex.length);
  if (!algorithm) return badRow(line, 'This is not a checksum line of a known algorithm.');
  if (rival) return badRow(line, `This checksum could be ${algorithm} or ${rival}. Name one with -a.`);
  const path = escaped ? name.replace(/\\./g, (pair) => UNESCAPES[pair] ?? pair) : name;
  return { line, path, algorithm, hex: hex.toLowerCase() };
}
