import { createHash } from 'node:crypto';
import { describe } from '../errors.js';
import { ALGORITHMS, isCrc } from '../hashing/algorithms.js';
import { startDigester } from '../hashing/digester.js';
import { checksumHeaderValue } from '../hashing/format.js';
import type { Claim } from '../providers/claims/claim.js';
import type { Received } from '../providers/claims/received.js';
import { refuse } from '../providers/claims/verdict.js';
import type { Vendor } from '../providers/vendor.js';

/** These start like the names of checksums, but hold none. */
const SETTINGS = ['algorithm', 'mode', 'type'];

/** Checks a body against all that its request says of it, wherever that is said. */
export async function checkBody(
  provider: Vendor,
  request: Received,
  claim: Claim,
  key: Uint8Array,
): Promise<void> {
  const { body, method, query, headers, fields, fileSize } = request;
  if (body === undefined) return;
  // The headers of a form are about the whole message, and its body here is only the file.
  const length = claim.form ? fileSize : headers.get('content-length');
  if (length !== undefined && Number(length) !== body.length)
    refuse('body-mismatch', `The body has ${body.length} bytes, which is not its stated length.`);
  const { pieces, trailers } = claim.openBody?.(body, key) ?? { pieces: [body], trailers: [] };

  const prefix = `${provider.headerPrefix}checksum-`;
  // On the POST that completes an upload, such a checksum is about the object and not the body.
  const completesUpload = method === 'POST' && query.some(([name]) => name === 'uploadId');
  const algorithmIn = (name: string): string | undefined => {
    if (name === 'content-md5') return 'md5';
    const rest = name.slice(prefix.length);
    return name.startsWith(prefix) && !SETTINGS.includes(rest) && !completesUpload ? rest : undefined;
  };
  const odd = trailers.find(([name]) => algorithmIn(name) === undefined);
  if (odd) refuse('body-mismatch', `The trailer ${describe(odd[0])} cannot be checked.`);

  const computed = new Map<string, string>();
  for (const [name, value] of claim.form ? fields : [...headers, ...query, ...trailers]) {
    const named = algorithmIn(name.toLowerCase());
    const own = completesUpload ? undefined : provider.signatures.checksumsIn?.(name, value);
    for (const [algorithm, stated] of named === undefined ? (own ?? []) : [[named, value] as const]) {
      const actual = computed.get(algorithm) ?? (await checksumOf(algorithm, pieces));
      if (stated !== actual) refuse('body-mismatch', `The body does not match its ${name}.`);
      computed.set(algorithm, actual);
    }
  }
}

async function checksumOf(name: string, pieces: Uint8Array[]): Promise<string> {
  if (['md5', 'sha1', 'sha256', 'sha512'].includes(name))
    return pieces.reduce((hash, piece) => hash.update(piece), createHash(name)).digest('base64');
  const cannot = (): never =>
    refuse('body-mismatch', `A checksum of the kind ${describe(name)} cannot be computed.`);
  const algorithm = ALGORITHMS.filter(isCrc).find((crc) => crc === name) ?? cannot();
  // A host without WebAssembly has no CRCs.
  const digester = await startDigester(algorithm).catch(cannot);
  for (const piece of pieces) digester.update([piece]);
  return checksumHeaderValue(algorithm, digester.digests()[0]?.[algorithm] as string);
}
