import type { ClaimReader, Signatures } from '../claims/claim.js';
import type { Received } from '../claims/received.js';
import { v4Signatures } from '../v4/claims.js';
import { DIALECT, RSA_ALGORITHM, withoutPort } from './signing.js';

const v4 = v4Signatures(DIALECT);

export const signatures: Signatures = {
  ...v4,
  header: withHostAsSigned(v4.header),
  url: withHostAsSigned(v4.url),
  uncheckedKind,
  checksumsIn: (name, value) =>
    name === 'x-goog-hash'
      ? value.split(',').map((one) => one.trim().split(/=(.*)/s) as [string, string])
      : [],
};

function withHostAsSigned(read: ClaimReader): ClaimReader {
  return (request, destination) => {
    const headers = new Map(request.headers).set('host', withoutPort(request.headers.get('host') ?? ''));
    return read({ ...request, headers }, destination);
  };
}

function uncheckedKind({ headers, query, fields }: Received): string | undefined {
  const named = (wanted: string): string | undefined =>
    [...query, ...fields].find(([name]) => name.toLowerCase() === wanted)?.[1];
  if (named('x-goog-algorithm') === RSA_ALGORITHM || headers.get('authorization')?.startsWith(RSA_ALGORITHM))
    return `an RSA signature (${RSA_ALGORITHM})`;
  return named('googleaccessid') === undefined ? undefined : "Google's V2 signature, with RSA";
}
