import type { Algorithm } from '../../engines/engine.js';
import { describe, SignpoolError } from '../../errors.js';
import { type FilePath, readPath, sizedFile } from '../../files/paths.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { readAlgorithm } from '../../hashing/algorithms.js';
import { checksumHeaderValue } from '../../hashing/format.js';
import { badPartSize, planParts, readPartNumber } from '../../hashing/part-plan.js';
import type { Part } from '../../hashing/types.js';
import { requireFeature } from '../../signing/features.js';
import { type Fields, mergeFields } from '../../signing/request/fields.js';
import { type Request, readItem } from '../../signing/request/item.js';
import { type Plan, readOptions } from '../../signing/request/options.js';
import { headersToSend } from '../../signing/signed-request.js';
import type { SignedRequest, SignOptions } from '../../signing/types.js';
import { HashJob } from '../hash/job.js';
import { streamParts } from '../hash/parts.js';
import type { Runtime } from '../runtime.js';
import { copyLines } from './lines.js';
import type { Signer } from './signer.js';

export interface UploadOptions {
  key: string;
  uploadId: string;
  partSize?: number;
  /** md5 by default. */
  checksum?: Algorithm;
  /** The first part to yield, to resume an upload. */
  fromPart?: number;
}

export interface SignedPart extends SignedRequest, Part {}

/** Takes the path and the options at once, and returns the work, which runs on demand. */
export function acceptUpload(
  runtime: Runtime,
  signer: Signer,
  file: FilePath,
  options: SignOptions & UploadOptions,
): (cancellation: Cancellation) => AsyncGenerator<SignedPart> {
  const { target } = signer;
  requireFeature(target.provider, 'parts');
  const plan = readOptions(target, 'url', options);
  const { key, uploadId, partSize, checksum = 'md5', fromPart = 1 } = options;
  const { checksumHeaders } = target.provider;
  const algorithm = readAlgorithm(checksum, Object.keys(checksumHeaders) as Algorithm[]);
  const header = checksumHeaders[algorithm] as string;
  checkUploadOptions(uploadId, header, plan.fields);
  const requestFor = (partNumber: number, value: string): Request =>
    readItem(target, { key, method: 'PUT', query: { partNumber, uploadId }, headers: { [header]: value } });
  // A bad key is found now, not after the first parts have been read.
  requestFor(1, '');
  const upload = { path: readPath(file), plan, algorithm, partSize, fromPart, requestFor };
  return (cancellation) => signParts(runtime, signer, upload, cancellation);
}

interface Upload {
  path: string;
  plan: Plan;
  algorithm: Algorithm;
  partSize?: number;
  fromPart: number;
  requestFor(partNumber: number, checksum: string): Request;
}

async function* signParts(
  runtime: Runtime,
  signer: Signer,
  { path, plan, algorithm, partSize, fromPart, requestFor }: Upload,
  cancellation: Cancellation,
): AsyncGenerator<SignedPart> {
  const { minPartSize, name } = signer.target.provider;
  // A bad expiry or credential is found before the first parts are read.
  (await signer.config(plan, cancellation)).lifetime();

  const file = await sizedFile(path);
  const parts = planParts(file.size, partSize, path);
  if (parts.spans.length > 1 && parts.partSize < minPartSize) {
    throw badPartSize(
      `Every ${name} part but the last needs at least ${minPartSize} bytes, not ${parts.partSize}.`,
      path,
    );
  }
  const spans = parts.spans.slice(readPartNumber('fromPart', fromPart, 1, parts) - 1);
  const job = new HashJob(runtime, { algorithms: [algorithm], onProgress: plan.onProgress }, cancellation);

  for await (const part of streamParts(job, file, spans)) {
    // Signed as it is handed over, so that a slow upload never gets a stale URL.
    const request = requestFor(
      part.number,
      checksumHeaderValue(algorithm, part.digests[algorithm] as string),
    );
    let url = '';
    await signer.all([request], { plan, cancellation }, ({ lines }) => {
      [url = ''] = copyLines(lines);
    });
    yield { ...part, method: 'PUT', url, headers: headersToSend(mergeFields(plan.fields, request.fields)) };
  }
}

function checkUploadOptions(uploadId: unknown, checksumHeader: string, common: Fields): void {
  if (typeof uploadId !== 'string' || uploadId === '') {
    throw new SignpoolError(
      'INVALID_OPTION',
      ({ option }) => `${option('uploadId')} must be the ID of a started upload, not ${describe(uploadId)}.`,
    );
  }
  const ours = ['partNumber', 'uploadId', checksumHeader];
  const clash = [...common.query, ...common.headers].find(([name]) => ours.includes(name))?.[0];
  const taken = clash ?? (common.method && common.method !== 'PUT' && 'method');
  if (taken)
    throw new SignpoolError(
      'INVALID_OPTION',
      ({ option }) => `${option('presignParts')} sets ${taken} itself.`,
    );
}
