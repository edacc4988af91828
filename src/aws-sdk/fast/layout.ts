import { encodePath } from '../../engines/percent-encoding.js';
import { describe } from '../../errors.js';
import { type Fallback, fallback } from '../route.js';
import type { Call } from './call.js';
import type { Layout, Part } from './recipe.js';

export interface SdkRequest {
  method: string;
  headers: Record<string, string>;
}

/** A sample, as the SDK has signed it. */
export interface Trial {
  sample: Call;
  /** The sample's values that are part of its shape. */
  constants: string[];
  url: string;
  /** A URL names its signed headers, but only the request has their values. */
  request: SdkRequest;
}

type Entry = readonly [part: Part, name: string, value: string];

const SET_BY_SIGNING = /^(?:host|X-Amz-(?:Algorithm|Credential|Date|Expires|Security-Token|Sign\w+))$/;
/** What the SDK adds by itself and is known never to vary. One sample cannot show that of anything else. */
const KNOWN_CONSTANT = /^x-(?:id|amz-content-sha256|amz-(?:sdk-)?checksum-\w+)$/i;

export function readLayout({ sample, constants, url, request }: Trial): Layout | Fallback {
  const [path = '', search] = url.split('?');
  const query = new URLSearchParams(search);
  const [region = '', service] = query.get('X-Amz-Credential')?.split('/').slice(-3) ?? [];
  const layout: Layout = {
    address: { endpoint: path.slice(0, -encodePath(sample.input.Key).length), region, service },
    method: request.method,
    expiresIn: Number(query.get('X-Amz-Expires')),
    constants: { query: {}, headers: {} },
    slots: { query: [], headers: [] },
  };
  for (const [part, name, value] of signedEntries(query, request)) {
    const index = sample.values.indexOf(value);
    if (index >= 0) layout.slots[part].push({ name, index });
    else if (KNOWN_CONSTANT.test(name) || constants.includes(value)) layout.constants[part][name] = value;
    else return fallback('mismatch', `The SDK signs ${describe(name)} with a value of its own.`);
  }
  return layout;
}

function signedEntries(query: URLSearchParams, { headers }: SdkRequest): Entry[] {
  const signed = query.get('X-Amz-SignedHeaders')?.split(';') ?? [];
  return [
    ...Array.from(query, ([name, value]): Entry => ['query', name, value]),
    ...Object.entries(headers)
      .map(([name, value]): Entry => ['headers', name.toLowerCase(), value])
      .filter(([, name]) => signed.includes(name)),
  ].filter(([, name]) => !SET_BY_SIGNING.test(name));
}

/** In Unix seconds, or 0 if the URL has none. */
export function readTime(url: string): number {
  const [, ...parts] = /X-Amz-Date=(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\dZ)/.exec(url) ?? [];
  return Date.parse(`${parts.slice(0, 3).join('-')}:${parts.slice(3).join(':')}`) / 1000 || 0;
}
