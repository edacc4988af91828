import { clearTimeout, setTimeout } from 'node:timers';
import { checkType, isIntegerIn } from '../../checks.js';
import { describe, messageOf, SignpoolError } from '../../errors.js';
import { Cancellation } from '../../flow/cancellation.js';
import type { Bucket, BucketTarget, RequestToSign, SignedRequest } from '../../index.js';
import { readProvider } from '../../providers/index.js';
import type { Store } from '../../providers/store.js';
import { invalidResponse, PassingFault, refusalError } from './refusals.js';
import { readXml, type XmlReply } from './xml.js';

export interface RequestOptions {
  signal?: AbortSignal;
  /** Replaces the global one: for a proxy, say. */
  fetch?: typeof fetch;
  /** Further attempts at a request that was throttled, failed or cut off; 6. */
  retries?: number;
  /** Seconds that one attempt may take; 30. */
  timeout?: number;
}

export interface Connection extends Required<Omit<RequestOptions, 'signal'>> {
  bucket: Bucket;
}

interface Reply {
  status: number;
  headers: Headers;
  body: Buffer;
}

/** A page of a thousand longest keys, every byte escaped, is under 7 MiB. */
const MAX_REPLY_BYTES = 16 * 2 ** 20;
const FIRST_WAIT_MS = 100;
const MAX_WAIT_MS = 20_000;
const MAX_TIMEOUT = 86_400;

export function readConnection(bucket: Bucket | undefined, options: RequestOptions): Connection {
  const { fetch = globalThis.fetch, retries = 6, timeout = 30 } = options;
  if (typeof bucket?.sign !== 'function' || !bucket.target)
    throw new SignpoolError(
      'INVALID_BUCKET',
      `Expected what pool.bucket() returns, not ${describe(bucket)}.`,
    );
  checkType('fetch', fetch, 'function');
  if (!isIntegerIn(retries, 0, 100))
    throw new SignpoolError(
      'INVALID_OPTION',
      ({ option }) => `${option('retries')} must be from 0 to 100, not ${describe(retries)}.`,
    );
  if (typeof timeout !== 'number' || !(timeout > 0 && timeout <= MAX_TIMEOUT)) {
    throw new SignpoolError(
      'INVALID_OPTION',
      ({ option }) =>
        `${option('timeout')} must be seconds, above 0 and at most ${MAX_TIMEOUT}, not ${describe(timeout)}.`,
    );
  }
  return { bucket, fetch, retries, timeout };
}

/** Sends one job's requests, and tries again where that may help. */
export class Client {
  readonly target: BucketTarget;
  readonly vendor: Store;
  readonly #connection: Connection;
  readonly #cancellation: Cancellation;

  constructor(connection: Connection, cancellation: Cancellation) {
    this.target = connection.bucket.target;
    this.vendor = readProvider(this.target.provider).store;
    this.#connection = connection;
    this.#cancellation = cancellation;
  }

  getXml(query: Record<string, string>): Promise<XmlReply> {
    return this.#withRetries({ root: true, query }, async (request, reply) => {
      const xml = await readXml(reply.body);
      // A store that has begun its reply can report a fault only in the body.
      if (xml.root === 'Error') throw refusalError(this.target, request, { ...reply, fields: xml.fields });
      if (!xml.isWhole && !xml.fault) throw new PassingFault('the reply was cut off');
      return xml;
    });
  }

  head(key: string, fields: Pick<RequestToSign, 'query' | 'headers'>): Promise<Headers> {
    return this.#withRetries({ method: 'HEAD', key, ...fields }, async (_, { headers }) => headers);
  }

  async #withRetries<T>(
    unsigned: RequestToSign,
    read: (request: SignedRequest, reply: Reply) => Promise<T>,
  ): Promise<T> {
    const { bucket, retries } = this.#connection;
    for (let attempt = 1; ; attempt++) {
      this.#cancellation.throwIfCancelled();
      // Signed anew each time, because the credentials may have been renewed.
      const request = await this.#cancellation.race(bucket.sign(unsigned));
      try {
        const reply = await this.#send(request);
        if (reply.status === 200 || (reply.status === 206 && request.method === 'HEAD'))
          return await read(request, reply);
        throw refusalError(this.target, request, { ...reply, fields: (await readXml(reply.body)).fields });
      } catch (error) {
        if (!(error instanceof PassingFault)) throw error;
        if (attempt > retries) {
          const attempts = attempt === 1 ? '1 attempt' : `${attempt} attempts`;
          throw new SignpoolError(
            'REQUEST_FAILED',
            `${this.target.url}: gave up after ${attempts}: ${error.message}.`,
          );
        }
        const backOff = FIRST_WAIT_MS * 2 ** (attempt - 1) * (0.5 + Math.random() / 2);
        await this.#wait(Math.min(MAX_WAIT_MS, Math.max(backOff, error.waitMs)));
      }
    }
  }

  async #send(request: SignedRequest): Promise<Reply> {
    const { timeout } = this.#connection;
    const controller = new AbortController();
    const attempt = new Cancellation();
    attempt.onCancel(() => controller.abort());
    const stopListening = this.#cancellation.onCancel((error) => attempt.cancel(error));
    const timeOut = (): void => attempt.cancel(new PassingFault(`no whole reply in ${timeout} s`));
    const timer = setTimeout(timeOut, timeout * 1000);
    try {
      // Raced, because a caller's fetch may ignore its signal.
      return await attempt.race(this.#exchange(request, controller.signal));
    } catch (error) {
      this.#cancellation.throwIfCancelled();
      if (error instanceof SignpoolError || error instanceof PassingFault) throw error;
      // fetch says only "fetch failed", and keeps the reason in its cause.
      const cause = (error as Error | undefined)?.cause as NodeJS.ErrnoException | undefined;
      throw new PassingFault(cause?.message || cause?.code || messageOf(error));
    } finally {
      clearTimeout(timer);
      stopListening();
    }
  }

  async #exchange({ method, url, headers }: SignedRequest, signal: AbortSignal): Promise<Reply> {
    const { fetch } = this.#connection;
    const response = await fetch(url, {
      method,
      // A front end that compresses an object changes its ETag and length.
      headers: method === 'HEAD' ? { ...headers, 'accept-encoding': 'identity' } : headers,
      redirect: 'manual',
      signal,
    });
    const chunks: Uint8Array[] = [];
    let length = 0;
    // The DOM's types, where a dependency brings them in, do not know that a body can be iterated.
    for await (const chunk of (response.body ?? []) as unknown as AsyncIterable<Uint8Array>) {
      length += chunk.length;
      if (length > MAX_REPLY_BYTES) throw invalidResponse(this.target, 'the reply is over 16 MiB.');
      chunks.push(chunk);
    }
    return { status: response.status, headers: response.headers, body: Buffer.concat(chunks) };
  }

  async #wait(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const passed = new Promise((resolve) => {
      timer = setTimeout(resolve, milliseconds);
    });
    await this.#cancellation.race(passed).finally(() => clearTimeout(timer));
  }
}
