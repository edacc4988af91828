import { StringDecoder } from 'node:string_decoder';
import { badInput, InputError, UsageError } from '../problems.js';
import { type Bytes, displayName, openBytes } from './bytes.js';
import { decodeLosslessly, UNDECODABLE } from './raw-names.js';

/** Called with each chunk, and with none at the end. What it cannot decode becomes a lone surrogate. */
type Decode = (chunk?: Buffer) => string;

const CODE_PAGES: Record<string, string> = {
  cp932: 'shift_jis',
  cp936: 'gbk',
  cp949: 'euc-kr',
  cp950: 'big5',
};
/** Node's tables for these lack the Hong Kong and the Windows additions, and give other characters for them. */
const FULLER_TABLES: Record<string, string> = { big5: 'big5hkscs', 'euc-kr': 'cp949' };

export function checkEncoding(label: string): string {
  try {
    const name = CODE_PAGES[label.toLowerCase()] ?? label.replace(/^utf-?16-?([lb]e)?$/i, 'utf-16$1');
    return new TextDecoder(name).encoding;
  } catch {
    throw new UsageError(
      `--encoding ${label} is not known. Try utf-8, utf-16le, gbk, big5, shift_jis or windows-1252.`,
    );
  }
}

/** The text of a file or of stdin, in chunks. */
export async function* readText(path: string, encoding?: string): AsyncGenerator<string> {
  yield* decodeText(path, await openBytes(path), encoding);
}

/** A byte-order mark wins over `encoding`, and is dropped. */
export async function* decodeText(
  path: string,
  { start, all }: Bytes,
  encoding?: string,
): AsyncGenerator<string> {
  if (/^(?:fffe0000|0000feff)/.test(start.toString('hex', 0, 4))) {
    throw new InputError(
      displayName(path),
      badInput('This file is UTF-32, which --encoding does not take. Save it as UTF-8.'),
    );
  }
  const decode = await decoderFor(markedEncoding(start) ?? encoding ?? unmarkedUtf16(start) ?? 'utf-8');
  let isStart = true;
  for await (const chunk of all) {
    const text = decode(chunk);
    if (text === '') continue;
    yield isStart ? text.replace(/^\ufeff+/, '') : text;
    isStart = false;
  }
  yield decode();
}

function markedEncoding(start: Buffer): string | undefined {
  const marks = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };
  return Object.entries(marks).find(([mark]) => start.toString('hex', 0, 3).startsWith(mark))?.[1];
}

/** Text that is partly ASCII has zeros in every other byte as UTF-16. */
function unmarkedUtf16(start: Buffer): string | undefined {
  const zerosAt = (parity: number): number =>
    start.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) * 8 <= start.length || Math.min(even, odd) * 4 > Math.max(even, odd))
    return undefined;
  // Short names from `find -print0` have such zeros too, but no line ends, and no two zeros so close.
  const text = start.toString('latin1');
  if (!/[\r\n]|\0[^\0]\0/.test(text)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

async function decoderFor(encoding: string): Promise<Decode> {
  if (encoding === 'utf-8') return inWholeUnits(wholeUtf8Length, decodeLosslessly);
  if (encoding.startsWith('utf-16')) {
    const decoder = new StringDecoder('utf16le');
    const decode = inWholeUnits(
      ({ length }) => length - (length % 2),
      (bytes) =>
        bytes.length % 2 ? UNDECODABLE : decoder.write(encoding === 'utf-16be' ? bytes.swap16() : bytes),
    );
    return (chunk) => decode(chunk) + (chunk ? '' : decoder.end());
  }
  const decode = await legacyDecoder(encoding);
  // No list has C1 controls in it. They come from bytes that the encoding does not define.
  return (chunk) => decode(chunk).replace(/[\x80-\x9f\ufffd]/g, UNDECODABLE);
}

async function legacyDecoder(encoding: string): Promise<Decode> {
  const table = FULLER_TABLES[encoding];
  if (table) {
    const decoder = (await import('iconv-lite')).default.getDecoder(table);
    return (chunk) => (chunk ? decoder.write(chunk) : (decoder.end() ?? ''));
  }
  const decoder = new TextDecoder(encoding);
  return (chunk) => decoder.decode(chunk, { stream: chunk !== undefined });
}

/** Holds back the bytes of a character that the chunk's end cuts through. */
function inWholeUnits(wholeLength: (bytes: Buffer) => number, decode: (bytes: Buffer) => string): Decode {
  let rest: Buffer = Buffer.alloc(0);
  return (chunk) => {
    if (!chunk) return decode(rest);
    const bytes = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
    const length = wholeLength(bytes);
    rest = bytes.subarray(length);
    return decode(bytes.subarray(0, length));
  };
}

function wholeUtf8Length(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3); at--) {
    const byte = bytes[at] as number;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return at;
  }
  return bytes.length;
}
