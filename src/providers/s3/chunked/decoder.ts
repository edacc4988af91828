import { native } from '../../../engines/native.js';
import type { Pair } from '../../../signing/parameter.js';
import { isSameSignature } from '../../claims/claim.js';
import { refuse } from '../../claims/verdict.js';
import type { DecodeChunks } from '../../v4/claims.js';
import {
  CRLF,
  DECODED_LENGTH_HEADER,
  SIGNED_CHUNKS,
  SIGNED_CHUNKS_AND_TRAILER,
  SMALLEST_CHUNK,
  TRAILER_HEADER,
  TRAILER_SIGNATURE,
  UNSIGNED_CHUNKS_AND_TRAILER,
} from './encoding.js';
import { SignatureChain } from './signature-chain.js';

const KINDS = new Map([
  [SIGNED_CHUNKS, { isSigned: true, hasTrailer: false }],
  [SIGNED_CHUNKS_AND_TRAILER, { isSigned: true, hasTrailer: true }],
  [UNSIGNED_CHUNKS_AND_TRAILER, { isSigned: false, hasTrailer: true }],
]);

const CHUNK_HEAD = /^([\da-fA-F]{1,16})(?:;chunk-signature=([\da-f]{64}))?\r\n/;
const LONGEST_HEAD = 100;
const LONGEST_TRAILER = 16_384;

function mismatch(message: string): never {
  return refuse('body-mismatch', message);
}

/** Takes the aws-chunked encoding off a body, and checks its signatures and what the headers announce. */
export const decodeChunks: DecodeChunks = (kind, body, headers, { scope, key, signature: seed }) => {
  const chain = new SignatureChain(scope, key, seed, native);
  const { isSigned, hasTrailer } = KINDS.get(kind) ?? mismatch('A body of this kind cannot be checked.');
  const { pieces, end } = readChunks(body, isSigned ? chain : undefined);
  if (headers.get(DECODED_LENGTH_HEADER) !== String(pieces.reduce((sum, { length }) => sum + length, 0)))
    mismatch(`The chunks do not add up to ${DECODED_LENGTH_HEADER}.`);
  if (!hasTrailer && (end.length !== CRLF.length || headers.has(TRAILER_HEADER)))
    mismatch('A body of this kind has no trailer.');

  const trailers = readTrailers(end);
  if (isSigned && hasTrailer) {
    const [name, signature = ''] = trailers.pop() ?? [];
    const expected = chain.signTrailer(trailers.map((pair) => pair.join(':')));
    if (name !== TRAILER_SIGNATURE || !isSameSignature(signature, expected))
      mismatch("The trailer's signature does not match.");
  }
  const announced = headers.get(TRAILER_HEADER)?.toLowerCase().split(/ *, */) ?? [];
  if (String(announced.sort()) !== String(trailers.map(([name]) => name).sort()))
    mismatch(`The trailer is not the one that ${TRAILER_HEADER} announces.`);
  return { pieces, trailers };
};

/** `end` is what follows the head of the last, empty chunk. */
function readChunks(body: Buffer, chain: SignatureChain | undefined): { pieces: Buffer[]; end: Buffer } {
  const pieces: Buffer[] = [];
  for (let at = 0; ; ) {
    const chunk = `Chunk ${pieces.length + 1}`;
    const [head, hexSize = '', signature] =
      CHUNK_HEAD.exec(body.toString('latin1', at, at + LONGEST_HEAD)) ?? [];
    if (!head || !chain !== !signature) mismatch(`${chunk} is missing, or has a broken head.`);
    const start = at + head.length;
    const end = start + Number.parseInt(hexSize, 16);
    if (end > start && (end > body.length || body.toString('latin1', end, end + CRLF.length) !== CRLF))
      mismatch(`${chunk} is not as long as it says.`);
    const piece = body.subarray(start, end);
    if (chain && !isSameSignature(signature ?? '', chain.signChunk(native.hexDigest('sha256', piece))))
      mismatch(`${chunk} does not match its signature.`);
    if (end === start) return { pieces, end: body.subarray(end) };
    if ((pieces.at(-1)?.length ?? SMALLEST_CHUNK) < SMALLEST_CHUNK)
      mismatch(`Chunk ${pieces.length} is under 8 KiB, and is not the last.`);
    pieces.push(piece);
    at = end + CRLF.length;
  }
}

function readTrailers(end: Buffer): Pair[] {
  const text = end.length > LONGEST_TRAILER ? '' : end.toString('latin1');
  if (!(CRLF + text).endsWith(CRLF + CRLF)) mismatch('The body does not end in an empty line.');
  // Some clients end a line with a bare line feed, and leave an empty one before the signature.
  return text
    .split(/\r?\n/)
    .filter(Boolean)
    .map((line) => {
      const [, name = '', value = ''] =
        /^([\w-]+):[ \t]*([!-~]*)$/.exec(line) ?? mismatch('The trailer is broken.');
      return [name.toLowerCase(), value];
    });
}
