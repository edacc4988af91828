import { hasTag, isRecord } from '../checks.js';
import { describe } from '../errors.js';
import { isBlob } from '../hashing/data.js';
import { refuse } from '../providers/claims/verdict.js';
import { isText } from '../signing/policy-conditions.js';
import { HTTP_TOKEN, trimHeaderValue } from '../signing/request/headers.js';

// The headers and the form fields of a received request.

const MAX_CHARACTERS = 2 ** 20;

export function isShortText(value: unknown): value is string {
  return typeof value === 'string' && value.length <= MAX_CHARACTERS && isText(value);
}

/** Of a plain object, or of pairs such as a Map, Headers or FormData holds. Numbers become text. */
function entriesOf(what: string, given: unknown): [name: string, value: unknown][] {
  if (given == null) return [];
  const isNamed = (entry: unknown): entry is [string, unknown] =>
    Array.isArray(entry) && entry.length === 2 && typeof entry[0] === 'string';
  const entries: unknown[] = isRecord(given) ? Object.entries(given) : Array.from(given as Iterable<unknown>);
  if (typeof given !== 'object' || !entries.every(isNamed))
    refuse('malformed', `${what} are not names with values.`);
  return entries
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name.toLowerCase(), Number.isFinite(value) ? String(value) : value]);
}

export function readHeaders(given: unknown): Map<string, string> {
  const headers = new Map<string, string>();
  for (const [givenName, value] of entriesOf('The headers', given)) {
    // Node's HTTP/2 server hands its pseudo-headers over with the rest.
    const name = givenName === ':authority' ? 'host' : givenName;
    if (name.startsWith(':')) continue;
    const values: unknown[] = Array.isArray(value) ? Array.from(value) : [value];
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

export function readForm(given: unknown): { fields: Map<string, string>; file?: Blob & { name?: string } } {
  const fields = new Map<string, string>();
  let file: Blob | undefined;
  // A server stops reading at the file. An object or a Map may have been put together in another order.
  const isAsSent = !isRecord(given) && !hasTag(given, 'Map');
  for (const [name, value] of entriesOf('The form fields', given)) {
    if (name === 'file' && !file && isBlob(value)) file = value;
    else if (isShortText(value) && !fields.has(name)) fields.set(name, value);
    else refuse('malformed', `The field ${describe(name)} is not text, or is given twice.`);
    if (name === 'file' && isAsSent) break;
  }
  return { fields, file };
}
