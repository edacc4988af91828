import { EMPTY_PAYLOAD_HASH } from './payload-hash.js';
import { type Fields, mergeFields } from './request/fields.js';
import type { Request } from './request/item.js';
import type { SigningConfig } from './signing-config.js';
import type { SignedRequest } from './types.js';

export const NOT_ASCII = /[\u0080-\uffff]/;

/** `fetch` and `node:http` send each character of a header as one byte, and the signature is over UTF-8. */
export function toByteString(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

/** The text that a header's bytes spell in UTF-8, or the header itself if they spell none. */
export function fromByteString(value: string): string {
  if (!NOT_ASCII.test(value)) return value;
  const text = Buffer.from(value, 'latin1').toString();
  return toByteString(text) === value ? text : value;
}

export function headersToSend(fields: Fields): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const [name, value] of fields.headers) headers[name] = toByteString(value);
  return headers;
}

/** `lines` are the engine's output: for each request its URL, then its Authorization value. */
export function assembleRequests(
  config: SigningConfig,
  requests: readonly Request[],
  lines: string[],
): SignedRequest[] {
  const { provider, context, plan } = config;
  const { contentHashHeader } = provider;
  const added = Object.entries(provider.addedHeaders?.(context) ?? {});
  return requests.map(({ fields: own }, index) => {
    const fields = mergeFields(plan.fields, own);
    const headers = headersToSend(fields);
    for (const [name, value] of added) headers[name] = value;
    if (contentHashHeader) headers[contentHashHeader] = fields.payloadHash ?? EMPTY_PAYLOAD_HASH;
    headers.authorization = lines[2 * index + 1] as string;
    return { method: fields.method ?? 'GET', url: lines[2 * index] as string, headers };
  });
}
