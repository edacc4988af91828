import { atIndex, SignpoolError } from '../../errors.js';
import { readPath } from '../../files/paths.js';
import { giveWay, isOverBudget } from '../../flow/budget.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { inOrder, type Started, started } from '../../flow/in-order.js';
import { isBlob } from '../../hashing/data.js';
import type { Provider } from '../../signing/provider.js';
import { withPayloadHash } from '../../signing/request/fields.js';
import { type Request, readItem } from '../../signing/request/item.js';
import { checkOnePayload, type Payload, readBody } from '../../signing/request/payload.js';
import type { ResolvedTarget } from '../../signing/target.js';
import type { RequestToSign } from '../../signing/types.js';
import { hashData } from '../hash/data.js';
import { hashOneFile } from '../hash/files.js';
import { HashJob } from '../hash/job.js';
import type { Runtime } from '../runtime.js';
import type { BadItem } from './rows.js';

/** A shorter body is hashed on the spot, which costs less than any task. */
const SHORT_BODY = 32_768;

/** With a `payload`, the request still lacks its hash. */
export type RequestRow = (Request & { readonly payload?: Payload }) | BadItem;

export function readRequestRow(target: ResolvedTarget, given: RequestToSign): RequestRow {
  try {
    const request = readItem(target, given);
    const { body, file, payloadHash } = given;
    if (body === undefined && file === undefined) return request;
    checkOnePayload(body, file, payloadHash);
    const payload = body === undefined ? { path: readPath(file) } : { body: readBody(body) };
    return target.provider.contentHashHeader && payloadHash === undefined ? { ...request, payload } : request;
  } catch (error) {
    if (error instanceof SignpoolError) return { error };
    throw error;
  }
}

/** Replaces each row that has a payload by one with its hash, up to the first bad row. */
export async function hashPayloads(
  runtime: Runtime,
  provider: Provider,
  rows: RequestRow[],
  cancellation: Cancellation,
): Promise<void> {
  if (!rows.some((row) => 'payload' in row)) return;
  await giveWay();
  const { hexDigest } = await runtime.engines.primitives();
  const job = new HashJob(runtime, {}, cancellation);

  function settle(index: number, { key, fields }: Request, hash: string): void {
    try {
      rows[index] = { key, fields: withPayloadHash(provider, fields, hash) };
    } catch (error) {
      throw atIndex(error, index);
    }
  }

  async function hashOnPool(index: number, request: Request, payload: Payload): Promise<void> {
    try {
      const { digests } = await ('path' in payload
        ? hashOneFile(job, payload.path)
        : hashData(job, payload.body));
      settle(index, request, digests.sha256 as string);
    } catch (error) {
      cancellation.throwIfCancelled();
      throw atIndex(error, index);
    }
  }

  async function* work(): AsyncGenerator<Started<unknown>> {
    for (const [index, row] of rows.entries()) {
      if ('error' in row) throw atIndex(row.error, index);
      if (!row.payload) continue;
      if (isOverBudget()) await giveWay();
      cancellation.throwIfCancelled();
      const short = shortBodyOf(row.payload);
      if (short === undefined) yield started(hashOnPool(index, row, row.payload));
      else settle(index, row, hexDigest('sha256', short));
    }
  }

  for await (const _ of inOrder(work(), runtime.window));
}

function shortBodyOf(payload: Payload): string | Buffer | undefined {
  if ('path' in payload || isBlob(payload.body)) return undefined;
  const { body } = payload;
  // Large bytes that were transferred since the call look empty, and `hashData` refuses them.
  return body === '' || (body.length > 0 && body.length <= SHORT_BODY) ? body : undefined;
}
