import type { Claim } from '../providers/claims/claim.js';
import type { Destination, Received } from '../providers/claims/received.js';
import { refuse } from '../providers/claims/verdict.js';
import { PROVIDERS } from '../providers/index.js';

const KINDS = PROVIDERS.map(({ signatures }) => signatures);
const V2_PREFIX = KINDS.flatMap(({ v2Prefix }) => v2Prefix ?? []).join('|');
const V2_AUTHORIZATION = new RegExp(`^(?:${V2_PREFIX}) \\S+:`);
const V2_KEY_NAME = new RegExp(`^(?:${V2_PREFIX})AccessKeyId$`, 'i');

/** Finds the one signature that a request carries. */
export function recognise(request: Received, destination: Destination): Claim {
  const { fields, query, headers } = request;
  const authorization = headers.get('authorization') ?? '';
  const unchecked = KINDS.map(({ uncheckedKind }) => uncheckedKind?.(request)).find(Boolean);
  if (unchecked) refuse('unsigned', `The request has ${unchecked}, which is not checked.`);
  const names = new Set(query.map(([name]) => name));
  const inHeader = KINDS.filter(({ scheme }) => scheme && authorization.startsWith(scheme));
  const inQuery = KINDS.filter(({ isInQuery }) => isInQuery(names));
  const inForm = KINDS.filter(({ field }) => field && fields.has(field));
  const read = inHeader[0]?.header ?? inQuery[0]?.url ?? inForm[0]?.form;
  const hasV2Key = [...query, ...fields].some(([name]) => V2_KEY_NAME.test(name));

  if (!read && (hasV2Key || V2_AUTHORIZATION.test(authorization)))
    refuse('unsigned', 'The request has a V2 signature (V1 on OSS), which is not checked. Sign it with V4.');
  if (!read) refuse('unsigned', 'The request has no signature of a known kind.');
  // A server may go by a signature that we do not know, so those count too.
  if (Number(authorization !== '') + Number(hasV2Key) + inQuery.length + inForm.length > 1)
    refuse('malformed', 'The request has more than one signature.');
  if (fields.size > 0 && inForm.length === 0)
    refuse('unsigned-parameter', 'The request has form fields, which its signature does not cover.');
  return read(request, destination);
}
