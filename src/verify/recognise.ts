import type { Claim } from '../providers/claims/claim.js';
import { refuse } from '../providers/claims/verdict.js';
import { cosFormClaim, cosHeaderClaim, cosUrlClaim } from '../providers/cos/claims.js';
import { DIALECT as ks3 } from '../providers/ks3/signing.js';
import { OSS4 } from '../providers/oss/canonical-request.js';
import { ossHeaderClaim, ossUrlClaim } from '../providers/oss/claims.js';
import { DIALECT as s3 } from '../providers/s3/signing.js';
import { v4HeaderClaim, v4UrlClaim } from '../providers/v4/claims.js';
import { scopedFormClaim } from '../providers/v4/scope-claims.js';
import { DIALECT as wos } from '../providers/wos/signing.js';
import type { Demands } from './options.js';
import type { Received } from './receive.js';

type Reader = (request: Received, demands: Demands) => Claim;

/** One provider's signatures. */
interface Kind {
  /** What its Authorization header starts with. */
  scheme: string;
  /** The name of the signature in a query. A form has it in lower case. */
  parameter: string;
  header: Reader;
  url: Reader;
  form: Reader;
}

const KINDS: Kind[] = [
  ...[s3, ks3, wos].map(
    (dialect): Kind => ({
      scheme: `${dialect.algorithm} `,
      parameter: `${dialect.queryPrefix}Signature`,
      header: (request) => v4HeaderClaim(dialect, request),
      url: (request) => v4UrlClaim(dialect, request),
      form: (request) => scopedFormClaim(dialect, request, 'algorithm'),
    }),
  ),
  { scheme: 'q-', parameter: 'q-signature', header: cosHeaderClaim, url: cosUrlClaim, form: cosFormClaim },
  {
    scheme: `${OSS4.algorithm} `,
    parameter: 'x-oss-signature',
    header: ossHeaderClaim,
    url: ossUrlClaim,
    form: (request) => scopedFormClaim(OSS4, request, 'signature-version'),
  },
];

const V2_AUTHORIZATION = /^(?:AWS|KSS|OSS) \S+:/;
const V2_KEY_NAME = /^(?:AWS|KSS|OSS)AccessKeyId$/i;

/** Finds the one signature that a request carries. */
export function recognise(request: Received, demands: Demands): Claim {
  const { fields, query, headers } = request;
  const authorization = headers.get('authorization') ?? '';
  const inHeader = KINDS.filter(({ scheme }) => authorization.startsWith(scheme));
  const inQuery = KINDS.filter(({ parameter }) => query.some(([name]) => name === parameter));
  const inForm = KINDS.filter(({ parameter }) => fields.has(parameter.toLowerCase()));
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
  return read(request, demands);
}
