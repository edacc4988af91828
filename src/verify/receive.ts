import { hasTag, isRecord } from '../checks.js';
import { chunksOf } from '../hashing/blob.js';
import { type Data, isBlob, isData, readData, snapshotData } from '../hashing/data.js';
import { decode, splitPairs } from '../providers/claims/pairs.js';
import type { Received } from '../providers/claims/received.js';
import { refuse } from '../providers/claims/verdict.js';
import { readHost } from '../providers/index.js';
import { HTTP_TOKEN } from '../signing/request/headers.js';
import { isShortText, readForm, readHeaders } from './entries.js';

type Entries<V> = Readonly<Record<string, V | undefined>> | Iterable<readonly [string, V | undefined]>;

export interface ReceivedRequest {
  method: string;
  /** As it was sent: a whole URL, or a path with a Host header. */
  url: string | URL;
  headers?: Entries<string | number | readonly string[]>;
  /** As it was sent. For a form, the file. */
  body?: Data | Blob | null;
  /** The fields of a POST form. A Blob under `file` gives the body and the file's name. */
  fields?: Entries<string | number | Blob>;
  fileSize?: number;
  /** What `${filename}` in a form stands for. */
  fileName?: string;
}

// Not `new URL`, which folds dot segments.
const URL_PARTS = /^(?:(https?):\/\/([^\s/?#@\\]+))?(\/[^?#]*)?(?:\?([^#]*))?(#.*)?$/is;
const HOST = /^([\w.-]{0,252}[\w-]|\[[\da-f:.]+\])\.?(?::\d+)?$/;

/** Takes all of the request before it returns. Only a Blob, which cannot change, is read later. */
export async function receive(request: unknown): Promise<Received> {
  if (!isRecord(request)) refuse('malformed', 'The request is not an object.');
  const { method, url: givenUrl, body, fileSize } = request;
  if (!isShortText(method) || !HTTP_TOKEN.test(method)) refuse('malformed', 'The method is not valid.');
  const url = hasTag(givenUrl, 'URL') ? (givenUrl as URL).href : givenUrl;
  const [, scheme, authority, path = '/', query = '', fragment] =
    (isShortText(url) && URL_PARTS.exec(url)) || refuse('malformed', 'The URL is not valid.');
  const headers = readHeaders(request.headers);
  if (fragment !== undefined && (headers.has('host') || !authority || /[/?]/.test(fragment)))
    refuse('malformed', 'The URL has a #, which a client never sends and a server may take for part of it.');
  if (/^&+$/.test(query)) refuse('malformed', 'The query has nothing but separators.');
  if (scheme && authority) adoptHost(headers, scheme, authority);
  const hostname = HOST.exec(headers.get('host')?.toLowerCase() ?? '')?.[1];
  const { fields, file } = readForm(request.fields);
  if (file && body != null) refuse('malformed', 'The request has a file among its fields, and a body.');
  const fileName = request.fileName ?? file?.name;
  if (fileName !== undefined && !isShortText(fileName)) refuse('malformed', 'fileName is not text.');
  if (fileSize != null && typeof fileSize !== 'number') refuse('malformed', 'fileSize is not a number.');
  return {
    method: method.toUpperCase(),
    scheme: scheme?.toLowerCase(),
    hostname,
    path: readHost(hostname ?? '')?.plusIsSpace ? decodeWithPlus(path) : decode(path),
    query: splitPairs(query).map(([name, value]) => [decodeWithPlus(name), decodeWithPlus(value)]),
    headers,
    fields,
    fileSize: fileSize ?? undefined,
    fileName,
    body: await readBody(file ?? body),
  };
}

async function readBody(body: unknown): Promise<Buffer | undefined> {
  if (body == null) return undefined;
  if (isData(body)) return snapshotData('The body', body);
  if (!isBlob(body)) refuse('malformed', 'The body is not bytes, a Blob, or text without lone surrogates.');
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of chunksOf(body)) chunks.push(readData('The body', chunk));
  } catch {
    refuse('body-mismatch', 'The body cannot be read.');
  }
  return Buffer.concat(chunks);
}

function decodeWithPlus(text: string): string {
  return decode(text.replaceAll('+', ' '));
}

function adoptHost(headers: Map<string, string>, scheme: string, authority: string): void {
  const defaultPort = scheme.toLowerCase() === 'https' ? /:443$/ : /:80$/;
  const normalise = (host: string): string => host.toLowerCase().replace(defaultPort, '');
  const host = headers.get('host') ?? normalise(authority);
  if (normalise(host) !== normalise(authority))
    refuse('malformed', 'The URL and the Host header name different hosts.');
  headers.set('host', host);
}
