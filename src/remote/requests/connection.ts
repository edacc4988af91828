import type { Agent } from 'node:http';
import { checkType, isIntegerIn, isRecord } from '../../checks.js';
import { describe, SignpoolError } from '../../errors.js';
import type { AnyBucket } from '../../index.js';
import { badEntry } from '../../signing/request/entries.js';
import { HTTP_TOKEN } from '../../signing/request/headers.js';
import type { PublicBucket } from './public-bucket.js';
import { defaultTransport, type Transport, throughAgent, throughFetch } from './transport.js';

export interface RequestOptions {
  signal?: AbortSignal;
  /** Requests under way; 32. With 1, a bucket is listed page after page. */
  concurrency?: number;
  /** Signed and sent with every request: to accept the cost of a requester-pays bucket, say. */
  headers?: Record<string, string>;
  /** An agent for `node:http` or `node:https`: for a proxy or a private CA. */
  agent?: object;
  /** Sends the requests in place of those modules. */
  fetch?: typeof fetch;
  /** Further attempts at a request that was throttled, failed or cut off; 6. */
  retries?: number;
  /** Seconds that one attempt may take; 30. */
  timeout?: number;
}

export type RemoteBucket = AnyBucket | PublicBucket;

export interface Connection
  extends Required<Pick<RequestOptions, 'concurrency' | 'headers' | 'retries' | 'timeout'>> {
  bucket: RemoteBucket;
  transport: Transport;
}

const MAX_CONCURRENCY = 256;
const MAX_TIMEOUT = 86_400;

export function badOption(name: string, rule: string, value: unknown): SignpoolError {
  return new SignpoolError(
    'INVALID_OPTION',
    ({ option }) => `${option(name)} must be ${rule}, not ${describe(value)}.`,
  );
}

export function readConnection(bucket: RemoteBucket | undefined, options: RequestOptions): Connection {
  const { concurrency = 32, retries = 6, timeout = 30 } = options;
  if (!bucket?.target || !('isPublic' in bucket || typeof bucket.sign === 'function'))
    throw new SignpoolError(
      'INVALID_BUCKET',
      `Expected what pool.bucket() returns, not ${describe(bucket)}.`,
    );
  if (!isIntegerIn(concurrency, 1, MAX_CONCURRENCY))
    throw badOption('concurrency', `from 1 to ${MAX_CONCURRENCY}`, concurrency);
  if (!isIntegerIn(retries, 0, 100)) throw badOption('retries', 'from 0 to 100', retries);
  if (typeof timeout !== 'number' || !(timeout > 0 && timeout <= MAX_TIMEOUT))
    throw badOption('timeout', `seconds, above 0 and at most ${MAX_TIMEOUT}`, timeout);
  const headers = readHeaders(options.headers);
  return { bucket, transport: readTransport(options), concurrency, headers, retries, timeout };
}

function readTransport({ fetch, agent }: RequestOptions): Transport {
  checkType('fetch', fetch, 'function');
  if (agent === undefined) return fetch ? throughFetch(fetch) : defaultTransport();
  if (!isRecord(agent) || typeof agent.addRequest !== 'function')
    throw badOption('agent', 'an Agent of node:http', agent);
  if (fetch) throw new SignpoolError('INVALID_OPTION', 'Give fetch or agent, not both.');
  return throughAgent(agent as unknown as Agent);
}

/** Signing checks them too, but not all requests are signed. */
function readHeaders(given: unknown = {}): Record<string, string> {
  if (!isRecord(given)) throw new SignpoolError('INVALID_HEADER', 'The headers must be a plain object.');
  const pairs = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of pairs) {
    if (!HTTP_TOKEN.test(name)) throw badEntry('headers', name, 'has an invalid name');
    if (typeof value !== 'string' || !/^[\t -~]*$/.test(value))
      throw badEntry('headers', name, 'must be a string of printable ASCII');
  }
  return Object.fromEntries(pairs.map(([name, value]) => [name.toLowerCase(), value as string]));
}
