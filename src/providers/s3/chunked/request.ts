import { isIntegerIn, isRecord } from '../../../checks.js';
import type { Algorithm } from '../../../engines/engine.js';
import { describe, SignpoolError } from '../../../errors.js';
import { readAlgorithm } from '../../../hashing/algorithms.js';
import type { ChunkedUpload } from '../../../signing/chunks.js';
import type { Pair } from '../../../signing/parameter.js';
import { EMPTY_PAYLOAD_HASH } from '../../../signing/payload-hash.js';
import { type Fields, mergeFields, NO_FIELDS } from '../../../signing/request/fields.js';
import { type Request, readItem } from '../../../signing/request/item.js';
import type { ResolvedTarget } from '../../../signing/target.js';
import type { ChunkedRequest } from '../../../signing/types.js';
import {
  DECODED_LENGTH_HEADER,
  SIGNED_CHUNKS,
  SIGNED_CHUNKS_AND_TRAILER,
  SMALLEST_CHUNK,
  TRAILER_HEADER,
} from './encoding.js';

/** MinIO takes no larger one. */
const LARGEST_CHUNK = 16 * 2 ** 20;
const DEFAULT_CHUNK = 64 * 1024;

export function readChunkedUpload(
  target: ResolvedTarget,
  given: ChunkedRequest,
  common: Fields,
): ChunkedUpload {
  const { checksumHeaders } = target.provider;
  if (!isRecord(given as unknown))
    throw new SignpoolError('INVALID_INPUT', `The request must be an object, not ${describe(given)}.`);
  const { key, fields: own } = readItem(target, given);
  const { chunkSize = DEFAULT_CHUNK, checksum: named } = given;
  if (!isIntegerIn(chunkSize, SMALLEST_CHUNK, LARGEST_CHUNK)) {
    throw new SignpoolError(
      'INVALID_OPTION',
      `chunkSize must be whole bytes from 8 KiB to 16 MiB, not ${describe(chunkSize)}.`,
    );
  }
  // Content-MD5 cannot be a trailer.
  const { md5: _, ...trailers } = checksumHeaders;
  const algorithm =
    named === undefined ? undefined : readAlgorithm(named, Object.keys(trailers) as Algorithm[]);
  const checksum = algorithm && { algorithm, header: checksumHeaders[algorithm] as string };
  const fields = mergeFields(common, own);
  refuseOwnFields(fields, ['content-length', DECODED_LENGTH_HEADER, TRAILER_HEADER, checksum?.header]);
  return { key, fields, chunkSize, checksum };
}

function refuseOwnFields({ method = 'PUT', payloadHash, headers }: Fields, ownHeaders: unknown[]): void {
  const header = headers.find(([name]) => ownHeaders.includes(name))?.[0];
  const option = header ?? (method !== 'PUT' ? 'method' : payloadHash && 'payloadHash');
  if (option) throw new SignpoolError('INVALID_OPTION', `signChunked sets ${option} itself.`);
}

/** A plain PUT, with the checksum as a header: Ceph answers 400 to an empty payload in chunks. */
export function emptyRequest({ key, fields }: ChunkedUpload, checksum: Pair | undefined): Request {
  const own = { method: 'PUT', headers: checksum ? [checksum] : [], payloadHash: EMPTY_PAYLOAD_HASH };
  return { key, fields: mergeFields(fields, { ...NO_FIELDS, ...own }) };
}

/** The request whose signature the first chunk's follows from. */
export function seedRequest(
  { key, fields, checksum }: ChunkedUpload,
  size: number,
  encodedSize: number,
): Request {
  const codings = fields.headers.find(([name]) => name === 'content-encoding')?.[1].split(/ *, */) ?? [];
  const headers: Pair[] = [
    ['content-encoding', [...new Set(['aws-chunked', ...codings])].filter(Boolean).join(',')],
    [DECODED_LENGTH_HEADER, String(size)],
    // As in AWS's documentation, content-length is signed only where there is no trailer.
    checksum ? [TRAILER_HEADER, checksum.header] : ['content-length', String(encodedSize)],
  ];
  const payloadHash = checksum ? SIGNED_CHUNKS_AND_TRAILER : SIGNED_CHUNKS;
  return { key, fields: mergeFields(fields, { ...NO_FIELDS, method: 'PUT', headers, payloadHash }) };
}
