import { isRecord } from '../../checks.js';
import { ALGORITHMS } from '../../hashing/algorithms.js';
import { type PartLayout, readPartLayout } from '../../hashing/part-plan.js';
import type { Algorithm } from '../../index.js';
import { displayName } from '../../lists/text/bytes.js';
import { readLines } from '../../lists/text/lines.js';
import { readText } from '../../lists/text/text.js';
import { badInput, InputError } from '../problems.js';
import { warn } from '../terminal.js';
import { algorithmsTagged, parseChecksumLine } from './checksum-lines.js';
import { type Checksum, readChecksum } from './checksums.js';
import { UnreadLines } from './other-lists.js';

/** What a file should hash to. */
export interface Expectation {
  path: string;
  checksums: Checksum[];
  /** Without it, the size of the parts is guessed. */
  layout?: PartLayout;
}

interface ListOptions {
  algorithms?: readonly Algorithm[];
  encoding?: string;
}

/** A line of our JSON holds up to 10,000 parts, with up to seven digests each. */
const LONGEST_LINE = 8 * 2 ** 20;

/** Reads a list of GNU's tools or of ours. Lines about one file that follow each other are joined, to read it once. */
export async function readList(
  list: string,
  { algorithms = ALGORITHMS, encoding }: ListOptions,
  onError: (error: InputError) => void,
): Promise<Expectation[]> {
  const unwrap = clearSignedText(displayName(list));
  const unread = new UnreadLines();
  const parse = (line: number, given: string): Expectation | undefined => {
    const text = unwrap(given);
    if (text === undefined || text.startsWith('#')) return undefined;
    return parseLine(text, algorithms) ?? unread.add(line, text);
  };
  const options = { warn, keepsRawBytes: true, limit: LONGEST_LINE };
  const files: Expectation[] = [];
  for await (const entries of readLines(readText(list, encoding), parse, options)) {
    for (const entry of entries) {
      const last = files.at(-1);
      if (!('checksums' in entry)) {
        if (entry.problem) onError(new InputError(`${displayName(list)}:${entry.line}`, entry.problem));
      } else if (last && continues(last, entry)) last.checksums.push(...entry.checksums);
      else files.push(entry);
    }
  }
  for (const error of unread.errors(displayName(list))) onError(error);
  if (files.length === 0 && !unread.hasOtherFormat)
    throw new InputError(displayName(list), badInput('The list has no checksums.'));
  return files;
}

/** A second ETag of a file, or another count of parts, is of another upload. */
function continues(last: Expectation, { path, checksums: [next], layout }: Expectation): boolean {
  const isOfAnother = ({ parts, readings }: Checksum): boolean =>
    parts !== undefined && (parts !== next?.parts || readings[0]?.[0] === next.readings[0]?.[0]);
  return last.path === path && !layout && !(next?.parts && last.checksums.some(isOfAnother));
}

function parseLine(text: string, algorithms: readonly Algorithm[]): Expectation | undefined {
  if (text.startsWith('{')) return parseJsonLine(text);
  const entry = parseChecksumLine(text, algorithms);
  return entry && { path: entry.path, checksums: [entry.checksum] };
}

function parseJsonLine(text: string): Expectation | undefined {
  try {
    const { path, digests, composite, etag, parts } = JSON.parse(text);
    const values = [digests, composite, etag && { etag }].filter(isRecord).flatMap(Object.entries);
    const checksums = values.map(([tag, value]) => readChecksum(value, algorithmsTagged(tag)));
    const layout = parts && readPartLayout({ partSizes: parts.map(({ size }: { size: number }) => size) });
    const isSound = typeof path === 'string' && checksums.length > 0;
    return isSound && checksums.every((checksum) => checksum !== undefined)
      ? { path, checksums, layout }
      : undefined;
  } catch {
    return undefined;
  }
}

/** Takes the lines in turn, and gives each without the wrapping of an OpenPGP signature (RFC 9580, section 7). */
function clearSignedText(list: string): (line: string) => string | undefined {
  let place: 'outside' | 'message' | 'signature' = 'outside';
  return (line) => {
    if (line.startsWith('-----BEGIN PGP SIGNED MESSAGE-----')) {
      warn(`${list}: Its signature is not checked. Use gpg --verify for that.`);
      place = 'message';
    } else if (place === 'outside') return line;
    else if (line.startsWith('-----BEGIN PGP SIGNATURE-----')) place = 'signature';
    else if (line.startsWith('-----END PGP SIGNATURE-----')) place = 'outside';
    else if (place === 'message' && !line.startsWith('Hash: ')) return line.replace(/^- /, '');
    return undefined;
  };
}
