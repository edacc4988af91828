import http, { type Agent, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Cancellation } from '../../flow/cancellation.js';
import type { SignedRequest } from '../../index.js';
import { isFetchSetUp } from './global-fetch.js';

/** By their lower-case names. */
export type ReplyHeaders = Record<string, string | undefined>;

export interface Reply {
  status: number;
  headers: ReplyHeaders;
  body: Buffer;
  /** A proxy gave it, in place of a tunnel to the store. */
  isFromProxy?: boolean;
}

/** Sends one request, follows no redirect, and drops it when the attempt is cancelled. */
export type Transport = (request: SignedRequest, attempt: Cancellation) => Promise<Reply>;

export class ReplyTooLong extends Error {}

/** A page of a thousand longest keys, every byte escaped, is under 7 MiB. */
const MAX_REPLY_BYTES = 16 * 2 ** 20;

/** Node's fetch closes its connection after every HEAD, so it is used only if the program has set it up. */
export function defaultTransport(): Transport {
  return isFetchSetUp() ? throughFetch(globalThis.fetch) : throughAgent();
}

/** Node's global agents keep their connections open. */
export function throughAgent(agent?: Agent): Transport {
  return async ({ method, url, headers }, attempt) => {
    const { request: open } = url.startsWith('https:') ? https : http;
    const all = { 'accept-encoding': 'gzip', 'user-agent': 'signpool', ...headers };
    const request = open(url, { method, headers: all, agent });
    attempt.onCancel(() => request.destroy());
    let isFromProxy = false;
    // https-proxy-agent's event. It passes a refusal on as if the store had given it.
    request.on('proxyConnect', ({ statusCode }) => {
      isFromProxy = statusCode !== 200;
    });
    const written = new Promise((resolve) => request.on('finish', resolve).on('close', resolve));
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request.on('response', resolve).on('error', reject).end();
    });
    const body = await readBody(response);
    // Over TLS a quick reply can end before Node counts the request as written. Only then is its connection free.
    await written;
    const isGzipped = body.length > 0 && response.headers['content-encoding'] === 'gzip';
    return {
      status: response.statusCode as number,
      headers: response.headers as ReplyHeaders,
      body: isGzipped ? await unzipped(body) : body,
      isFromProxy,
    };
  };
}

export function throughFetch(send: typeof fetch): Transport {
  return async ({ method, url, headers }, attempt) => {
    const controller = new AbortController();
    attempt.onCancel(() => controller.abort());
    const response = await send(url, { method, headers, redirect: 'manual', signal: controller.signal });
    const given: ReplyHeaders = {};
    response.headers.forEach((value, name) => {
      given[name] = value;
    });
    // The DOM's types, where a dependency brings them in, do not know that a body can be iterated.
    const body = await readBody((response.body ?? []) as unknown as AsyncIterable<Uint8Array>);
    return { status: response.status, headers: given, body };
  };
}

async function readBody(body: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body) {
    length += chunk.length;
    if (length > MAX_REPLY_BYTES) throw new ReplyTooLong();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function unzipped(body: Buffer): Promise<Buffer> {
  return promisify(gunzip)(body, { maxOutputLength: MAX_REPLY_BYTES }).catch((error) => {
    throw error.code === 'ERR_BUFFER_TOO_LARGE' ? new ReplyTooLong() : error;
  });
}
