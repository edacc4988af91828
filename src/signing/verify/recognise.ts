import { DIALECTS } from '../v4/dialects.js';
import type { Claim } from './claim.js';
import { cosFormClaim, cosHeaderClaim, cosUrlClaim } from './cos.js';
import type { Received } from './received.js';
import { v4FormClaim, v4HeaderClaim, v4UrlClaim } from './v4.js';
import { refuse } from './verdict.js';

/** Finds the one signature that a request carries. */
export function recognise(request: Received): Claim {
  const { fields, query, headers } = request;
  const authorization = headers.get('authorization') ?? '';
  const inQuery = (name: string): boolean => query.some(([other]) => other === name);
  const readers: (() => Claim)[] = [];

  for (const dialect of DIALECTS) {
    if (authorization.startsWith(`${dialect.algorithm} `))
      readers.push(() => v4HeaderClaim(dialect, request, authorization));
    if (inQuery(`${dialect.queryPrefix}Signature`)) readers.push(() => v4UrlClaim(dialect, request));
    if (fields?.has(`${dialect.headerPrefix}signature`))
      readers.push(() => v4FormClaim(dialect, request, fields));
  }
  if (authorization.startsWith('q-')) readers.push(() => cosHeaderClaim(request, authorization));
  if (inQuery('q-signature')) readers.push(() => cosUrlClaim(request));
  if (fields?.has('q-signature')) readers.push(() => cosFormClaim(request, fields));

  const [read, another] = readers;
  if (!read) refuse('unsigned', 'The request has no signature of a known kind.');
  if (another) refuse('malformed', 'The request has more than one signature.');
  return read();
}
