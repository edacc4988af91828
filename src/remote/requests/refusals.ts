import { type ErrorCode, SignpoolError } from '../../errors.js';
import type { BucketTarget, SignedRequest } from '../../index.js';
import type { Fields } from './xml.js';

/** A fault that may be gone at the next attempt. */
export class PassingFault extends Error {
  /** How long the server asked us to wait. */
  readonly waitMs: number;

  constructor(message: string, waitMs = 0) {
    super(message);
    this.waitMs = waitMs;
  }
}

export function invalidResponse({ url }: BucketTarget, problem: string): SignpoolError {
  return new SignpoolError('INVALID_RESPONSE', `${url}: ${problem}`);
}

const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const PASSING_CODES =
  /^(?:SlowDown|Throttl|RequestTimeout|RequestLimitExceeded|InternalError|ServiceUnavailable)/;
/** What the stores allow between their clock and ours. */
const MAX_SKEW_SECONDS = 900;
const MAX_QUOTED = 200;

interface Refusal {
  status: number;
  headers: Headers;
  /** The fields of the `Error` element. A reply to HEAD has none. */
  fields: Fields;
}

/** Names the cause of a reply that is no success. */
export function refusalError(target: BucketTarget, request: SignedRequest, refusal: Refusal): Error {
  const { status, headers, fields } = refusal;
  const said = quote(request, refusal);
  const isServerFault = PASSING_STATUSES.includes(status) || status > 505;
  if (isServerFault || PASSING_CODES.test(fields.Code ?? ''))
    return new PassingFault(said, 1000 * Number(headers.get('retry-after')) || 0);
  const [code, cause] = causeOf(target, refusal);
  return new SignpoolError(code, `${target.url}: ${cause} (${said}).`);
}

function causeOf(target: BucketTarget, { status, headers, fields }: Refusal): [ErrorCode, string] {
  const isRedirect = status >= 300 && status < 400;
  const region = fields.Region ?? headers.get('x-amz-bucket-region') ?? target.region;
  if (region !== target.region && (isRedirect || status === 400))
    return ['WRONG_REGION', `the bucket is in the region ${region}, not ${target.region}`];
  if (fields.Endpoint) return ['WRONG_REGION', `the bucket is served from ${fields.Endpoint}`];
  if (isRedirect) return ['REQUEST_REFUSED', 'the server redirects, and a signed request does not follow'];
  if (fields.Code === 'NoSuchBucket') return ['NO_SUCH_BUCKET', 'there is no such bucket'];

  // COS calls a skewed clock "access denied", and a HEAD gets no reason at all.
  const ahead = Math.round((Date.now() - Date.parse(headers.get('date') ?? '')) / 1000);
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
function quote({ headers }: SignedRequest, { status, fields }: Refusal): string {
  let words = [fields.Code, fields.Message].filter(Boolean).join(': ');
  for (const [name, value] of Object.entries(headers)) {
    if (/authorization|token/.test(name)) words = words.replaceAll(value, '…');
  }
  return `HTTP ${status} ${words.slice(0, MAX_QUOTED)}`.replace(/[\s.]+$/, '');
}
