import { isRecord } from '../../checks.js';
import { describe } from '../../errors.js';
import type { Pair } from '../parameter.js';
import { isText } from '../policy-conditions.js';
import { HTTP_TOKEN, trimHeaderValue } from '../request/headers.js';
import { refuse } from './verdict.js';

export interface ReceivedRequest {
  method: string;
  /** As it was sent: a whole URL, or a path with a Host header. */
  url: string;
  headers?: Record<string, string | string[] | undefined>;
  body?: Uint8Array;
  /** The fields of a POST form. */
  fields?: Record<string, string>;
  fileSize?: number;
}

/** A request taken apart. Path and query are decoded; header and field names are lower case. */
export interface Received {
  method: string;
  path: string;
  query: Pair[];
  headers: Map<string, string>;
  body?: Uint8Array;
  fields?: Map<string, string>;
  fileSize?: number;
}

const MAX_CHARACTERS = 2 ** 20;
// Not `new URL`, which folds dot segments.
const URL_PARTS = /^(?:(https?):\/\/([^\s/?#@\\]+))?(\/[^?#]*)?(?:\?([^#]*))?(?:#.*)?$/is;

function isShortText(value: unknown): value is string {
  return typeof value === 'string' && value.length <= MAX_CHARACTERS && isText(value);
}

export function receive(request: unknown): Received {
  if (!isRecord(request)) refuse('malformed', 'The request is not an object.');
  const { method, url, body, fields, fileSize } = request;
  if (!isShortText(method) || !HTTP_TOKEN.test(method)) refuse('malformed', 'The method is not valid.');
  if (body != null && !(body instanceof Uint8Array)) refuse('malformed', 'The body is not a Uint8Array.');
  const [, scheme, authority, path = '/', query = ''] =
    (isShortText(url) && URL_PARTS.exec(url)) || refuse('malformed', 'The URL is not valid.');
  const headers = readHeaders(request.headers ?? {});
  if (scheme && authority) adoptHost(headers, scheme, authority);
  return {
    method: method.toUpperCase(),
    path: decode(path),
    query: splitPairs(query).map(([name, value]) => [decodeQueryText(name), decodeQueryText(value)]),
    headers,
    body: body ?? undefined,
    fields: fields == null ? undefined : readFormFields(fields),
    fileSize: typeof fileSize === 'number' ? fileSize : undefined,
  };
}

export function splitPairs(text: string, separator: string | RegExp = '&'): Pair[] {
  return text
    .split(separator)
    .filter(Boolean)
    .map((part) => {
      const at = part.indexOf('=');
      return at < 0 ? [part, ''] : [part.slice(0, at), part.slice(at + 1)];
    });
}

/** The value of a signing parameter, which must occur once. */
export function single(pairs: Iterable<Pair>, name: string): string {
  const [found, twin] = [...pairs].filter(([other]) => other === name);
  if (!found || twin) refuse('malformed', `${name} is ${found ? 'given twice' : 'missing'}.`);
  return found[1];
}

/** The headers that a signature lists. The host, and those that `mustBeSigned` picks, have to be among them. */
export function listedHeaders(
  { headers }: Received,
  names: string[],
  mustBeSigned: (name: string) => boolean,
): Pair[] {
  const listed = new Set(names);
  if (listed.size < names.length) refuse('malformed', 'The signature lists a header twice.');
  for (const name of ['host', ...[...headers.keys()].filter(mustBeSigned)]) {
    if (!listed.has(name)) refuse('unsigned-header', `The header ${describe(name)} must be signed.`);
  }
  return names.map((name) => [
    name,
    headers.get(name) ?? refuse('malformed', `The signed header ${describe(name)} was not sent.`),
  ]);
}

export function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return refuse('malformed', 'A percent escape is broken, or is not UTF-8.');
  }
}

function decodeQueryText(text: string): string {
  return decode(text.replaceAll('+', ' '));
}

function readHeaders(given: unknown): Map<string, string> {
  // `instanceof Headers` would make Node load all of fetch.
  const isFetchHeaders = Object.prototype.toString.call(given) === '[object Headers]';
  const entries = isFetchHeaders
    ? [...(given as Iterable<Pair>)]
    : isRecord(given)
      ? Object.entries(given)
      : undefined;
  const headers = new Map<string, string>();
  for (const [givenName, value] of entries ?? refuse('malformed', 'The headers are not an object.')) {
    // Node's HTTP/2 server hands its pseudo-headers over with the rest.
    const name = givenName === ':authority' ? 'host' : givenName.toLowerCase();
    if (value === undefined || name.startsWith(':')) continue;
    const values: unknown[] = Array.isArray(value) ? value : [value];
    if (!HTTP_TOKEN.test(name) || !values.every(isShortText)) {
      refuse('malformed', `The header ${describe(name)} is not valid.`);
    }
    const earlier = headers.get(name);
    const all = [...(earlier === undefined ? [] : [earlier]), ...values.map(unfold)];
    headers.set(name, all.join(','));
  }
  return headers;
}

/** A line break is legal only as RFC 9112's obsolete folding. Any other could forge a line of the signed text. */
function unfold(value: string): string {
  const unfolded = value.replace(/\r?\n[ \t]+/g, ' ');
  if (/[\r\n]/.test(unfolded)) refuse('malformed', 'A header has a line break.');
  return trimHeaderValue(unfolded);
}

function adoptHost(headers: Map<string, string>, scheme: string, authority: string): void {
  const defaultPort = scheme.toLowerCase() === 'https' ? /:443$/ : /:80$/;
  const normalise = (host: string): string => host.toLowerCase().replace(defaultPort, '');
  const host = headers.get('host') ?? normalise(authority);
  if (normalise(host) !== normalise(authority))
    refuse('malformed', 'The URL and the Host header name different hosts.');
  headers.set('host', host);
}

function readFormFields(given: unknown): Map<string, string> {
  if (!isRecord(given)) refuse('malformed', 'The form fields are not an object.');
  const fields = new Map<string, string>();
  for (const [name, value] of Object.entries(given)) {
    if (!isShortText(value) || fields.has(name.toLowerCase())) {
      refuse('malformed', `The field ${describe(name)} is not text, or is given twice.`);
    }
    fields.set(name.toLowerCase(), value);
  }
  return fields;
}
