import { createReadStream, fstatSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { messageOf } from '../../errors.js';
import { fileError, isAFolder } from '../../files/errors.js';
import { badInput, InputError } from '../problems.js';
import { peek } from './peek.js';

/** About one batch of keys. */
const CHUNK_BYTES = 80 * 1024;

/** Matched against a file's first bytes in hex. */
const OTHER_FILES = [
  [/^504b0304/, 'a zip archive or an Excel workbook. Unpack it, or save it as CSV'],
  [/^d0cf11e0/, 'an Excel workbook. Save it as CSV'],
  [/^28b52ffd/, 'compressed with zstd. Unpack it first'],
  [/^fd377a585a/, 'compressed with xz. Unpack it first'],
  [/^425a683.(?:314159265359|177245385090)/, 'compressed with bzip2. Unpack it first'],
  [/^04224d18/, 'compressed with LZ4. Unpack it first'],
  [/^377abcaf271c|^526172211a07|^.{514}7573746172(?:00|202000)/, 'an archive. Unpack it first'],
  // A key may start with these three letters too, but no control character follows it.
  [/^4f5243(?:..)*0[0-8]/, 'ORC. Export it as CSV or Parquet'],
  [/^4f626a01/, 'Avro. Export it as CSV or Parquet'],
  [/^4152524f573100/, 'Arrow. Export it as CSV or Parquet'],
  [/^53514c69746520666f726d6174203300/, 'an SQLite database. Export the keys with sqlite3 -csv -header'],
] as const;

export function displayName(path: string): string {
  return path === '-' ? 'stdin' : path;
}

export function openStdin(): NodeJS.ReadStream {
  // Node would read a folder on stdin as an empty stream.
  if (fstatSync(0).isDirectory()) throw isAFolder('stdin');
  return process.stdin;
}

async function* rawBytes(path: string): AsyncGenerator<Buffer> {
  try {
    yield* path === '-' ? openStdin() : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  } catch (error) {
    throw fileError(displayName(path), error);
  }
}

export interface Bytes {
  start: Buffer;
  /** From the start on. */
  all: AsyncIterable<Buffer>;
  /** For whoever will not read `all`. */
  close(): void;
  wasPacked?: boolean;
}

async function peekBytes(source: AsyncIterable<Buffer>): Promise<Bytes> {
  // A first line may be shorter than any magic number, and a slow pipe should not have to send more.
  const { head, all, close } = await peek(
    source,
    (chunks) => Buffer.concat(chunks).length >= 5,
    (chunks) => (chunks.at(-1)?.at(-1) === 0x0a ? 100 : undefined),
  );
  return { start: Buffer.concat(head).subarray(0, 512), all, close };
}

/** The bytes of a file or of stdin, unpacked if they are gzip. */
export async function openBytes(path: string): Promise<Bytes> {
  const raw = await peekBytes(rawBytes(path));
  if (path.endsWith('.gz') && raw.start.length < 2) throw cutOff(path, 'unexpected end of file');
  const bytes =
    raw.start.toString('hex', 0, 2) === '1f8b'
      ? { ...(await peekBytes(gunzip(path, raw.all))), wasPacked: true }
      : raw;
  const start = bytes.start.toString('hex');
  const other = OTHER_FILES.find(([magic]) => magic.test(start));
  if (other) throw new InputError(displayName(path), badInput(`This file is ${other[1]}.`));
  return bytes;
}

async function* gunzip(path: string, packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { createGunzip } = await import('node:zlib');
  try {
    yield* pipeline(packed, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  } catch (error) {
    throw String((error as NodeJS.ErrnoException).code).startsWith('Z_')
      ? cutOff(path, messageOf(error))
      : error;
  }
}

function cutOff(path: string, reason: string): InputError {
  return new InputError(displayName(path), badInput(`The gzip data is cut off or damaged (${reason}).`));
}
