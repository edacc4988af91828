import { type ErrorCode, SignpoolError } from '../../errors.js';
import type { AnyBucketTarget, SignedRequest } from '../../index.js';
import type { Fields, Store } from '../../providers/store.js';
import { MAX_SKEW_SECONDS } from '../../signing/limits.js';
import { PassingFault } from './faults.js';
import type { Reply } from './transport.js';

const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const OVERLOAD_CODES = /^(?:SlowDown|Throttl|RequestLimitExceeded|ServiceUnavailable|ServerBusy)/;
const PASSING_CODES = /^(?:RequestTimeout|InternalError)/;
const MAX_QUOTED = 200;

interface Place {
  target: AnyBucketTarget;
  store: Store;
}

interface Refusal extends Omit<Reply, 'body'> {
  /** The fields of the `Error` element. A reply to HEAD has none. */
  fields: Fields;
}

const refusals = new WeakMap<object, Pick<Refusal, 'status' | 'fields'>>();

/** The reply behind an error. It is kept apart, because it may echo credentials. */
export function refusalBehind(error: unknown): Pick<Refusal, 'status' | 'fields'> | undefined {
  return refusals.get(error as object);
}

/** Names the cause of a reply that is no success. */
export function refusalError(place: Place, request: SignedRequest, refusal: Refusal): Error {
  const { status, headers, fields, isFromProxy } = refusal;
  const said = quote(request, refusal) + (isFromProxy ? ' from the proxy' : '');
  const isOverload = status === 429 || status === 503 || OVERLOAD_CODES.test(fields.Code ?? '');
  const isServerFault = PASSING_STATUSES.includes(status) || status > 505;
  if (isOverload || isServerFault || PASSING_CODES.test(fields.Code ?? ''))
    return new PassingFault(said, { isOverload, waitMs: 1000 * Number(headers['retry-after']) || 0 });
  const [code, cause] = causeOf(place, refusal);
  const error = new SignpoolError(code, `${place.target.url}: ${cause} (${said}).`);
  if (!isFromProxy) refusals.set(error, { status, fields });
  return error;
}

function causeOf(
  { target, store }: Place,
  { status, headers, fields, isFromProxy }: Refusal,
): [ErrorCode, string] {
  if (status === 407) return ['REQUEST_REFUSED', 'the proxy wants a user and password'];
  if (isFromProxy) return ['REQUEST_REFUSED', 'the proxy refuses to connect to it'];
  const isRedirect = status >= 300 && status < 400;
  const region = fields.Region ?? headers[store.regionHeader ?? ''] ?? target.region;
  if (region !== target.region && (isRedirect || status === 400))
    return ['WRONG_REGION', `the bucket is in the region ${region}, not ${target.region}`];
  if (fields.Endpoint) return ['WRONG_REGION', `the bucket is served from ${fields.Endpoint}`];
  if (isRedirect) return ['REQUEST_REFUSED', 'the server redirects, and a signed request does not follow'];
  if (fields.Code === (store.noSuchBucket ?? 'NoSuchBucket'))
    return ['NO_SUCH_BUCKET', 'there is no such bucket'];

  // COS calls a skewed clock "access denied", and a HEAD gets no reason at all.
  const ahead = Math.round((Date.now() - Date.parse(headers.date ?? '')) / 1000);
  if (status === 403 && Math.abs(ahead) > MAX_SKEW_SECONDS) {
    const side = ahead > 0 ? 'ahead of' : 'behind';
    return ['CLOCK_SKEW', `this machine's clock is ${Math.abs(ahead)} seconds ${side} the server's`];
  }
  if (fields.Code === 'RequestTimeTooSkewed')
    return ['CLOCK_SKEW', "this machine's clock is too far from the server's"];
  if (status === 401 || status === 403 || /^(?:Expired|Invalid)Token$/.test(fields.Code ?? ''))
    return ['ACCESS_DENIED', 'access is denied'];
  return ['REQUEST_REFUSED', 'the request was refused'];
}

/** The server's own words, less any credentials that it echoes. */
function quote({ url, headers }: SignedRequest, { status, fields }: Refusal): string {
  // What follows a first line is a request's ID and time.
  let words = [fields.Code, fields.Message?.trim().split('\n')[0]].filter(Boolean).join(': ');
  for (const [name, value] of [...Object.entries(headers), ...new URL(url).searchParams]) {
    if (value !== '' && /authorization|token|^sig$|-key$/.test(name))
      words = words.replaceAll(value, '…').replaceAll(encodeURIComponent(value), '…');
  }
  return `HTTP ${status} ${words.slice(0, MAX_QUOTED)}`.replace(/[\s.]+$/, '');
}
