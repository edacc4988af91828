import { SignpoolError } from '../../errors.js';
import { readPath } from '../../files/paths.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { jobStream } from '../../flow/job-stream.js';
import { readProvider } from '../../providers/index.js';
import type { ChunkScheme } from '../../providers/vendor.js';
import { requireFeature } from '../../signing/features.js';
import type { Plan } from '../../signing/request/options.js';
import { type Payload, readBody } from '../../signing/request/payload.js';
import { assembleRequests } from '../../signing/signed-request.js';
import type { SigningConfig } from '../../signing/signing-config.js';
import type { ChunkedRequest, SignedChunkedRequest, SignedRequest } from '../../signing/types.js';
import type { Runtime } from '../runtime.js';
import { encodeBody, startTrailer } from './chunked-body.js';
import { chunkSource } from './chunked-source.js';
import { copyLines } from './lines.js';
import type { Signer } from './signer.js';

export async function signChunked(
  runtime: Runtime,
  signer: Signer,
  given: ChunkedRequest,
  { plan, cancellation }: { plan: Plan; cancellation: Cancellation },
): Promise<SignedChunkedRequest> {
  const vendor = readProvider(signer.target.provider.name);
  requireFeature(vendor, 'chunks');
  const scheme = vendor.chunks as ChunkScheme;
  const upload = scheme.read(signer.target, given, plan.fields);
  const source = await chunkSource(readPayload(given));
  const { chunkSize, checksum } = upload;
  const emptyTrailer = (await startTrailer(checksum))?.header();
  const { request: seed, length } = scheme.frame(upload, source.size, emptyTrailer);

  const batches: { config: SigningConfig; lines: string[] }[] = [];
  await signer.all([seed], { plan, cancellation }, ({ config, lines }) =>
    batches.push({ config, lines: copyLines(lines) }),
  );
  const { config, lines } = batches[0] as (typeof batches)[0];
  const [{ method, url, headers }] = assembleRequests(config, [seed], lines) as [SignedRequest];

  const { signal, onProgress } = plan;
  const encodeAnew = (): AsyncIterator<Uint8Array> => {
    const encoder = scheme.startEncoder(config, headers.authorization as string);
    const body = { source, encoder, chunkSize, checksum, onProgress };
    return jobStream({
      source: [],
      signal,
      accept: () => (_, reading) => encodeBody(runtime, body, reading),
    });
  };
  return {
    method,
    url,
    headers: { ...headers, 'content-length': String(length) },
    body: { [Symbol.asyncIterator]: encodeAnew },
    duplex: 'half',
    redirect: 'error',
  };
}

function readPayload({ file, body }: ChunkedRequest): Payload {
  if ((file === undefined) === (body === undefined))
    throw new SignpoolError('INVALID_PAYLOAD', 'Give one of body and file.');
  return file === undefined ? { body: readBody(body) } : { path: readPath(file) };
}
