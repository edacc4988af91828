import { messageOf, SignpoolError } from '../../errors.js';
import type { AnyBucketTarget } from '../../index.js';
import { ReplyTooLong } from './transport.js';

/** A fault that may be gone at the next attempt. */
export class PassingFault extends Error {
  /** How long the server asked us to wait. */
  readonly waitMs: number;
  /** Fewer requests at once may help. */
  readonly isOverload: boolean;

  constructor(message: string, { waitMs = 0, isOverload = false } = {}) {
    super(message);
    this.waitMs = waitMs;
    this.isOverload = isOverload;
  }
}

export function gaveUp({ url }: AnyBucketTarget, attempts: number, last: PassingFault): SignpoolError {
  const count = attempts === 1 ? '1 attempt' : `${attempts} attempts`;
  return new SignpoolError('REQUEST_FAILED', `${url}: gave up after ${count}: ${last.message}.`);
}

export function invalidResponse({ url }: AnyBucketTarget, problem: string): SignpoolError {
  return new SignpoolError('INVALID_RESPONSE', `${url}: ${problem}`);
}

const UNKNOWN_AUTHORITY = /SELF_SIGNED|^UNABLE_TO_(?:GET_ISSUER|VERIFY)|^CERT_UNTRUSTED/;
const BAD_CERTIFICATE = /CERT|^INVALID_(?:CA|PURPOSE)$/;

/** Names the cause of a request that got no whole reply. */
export function networkError(target: AnyBucketTarget, error: unknown): Error {
  if (error instanceof SignpoolError || error instanceof PassingFault) return error;
  if (error instanceof ReplyTooLong) return invalidResponse(target, 'the reply is over 16 MiB.');
  // fetch says only "fetch failed", and keeps the reason in its cause.
  const cause = ((error as Error | undefined)?.cause ?? error) as NodeJS.ErrnoException | undefined;
  const code = String(cause?.code ?? '');
  const said = cause?.message?.trim() || code || messageOf(error);
  if (UNKNOWN_AUTHORITY.test(code)) {
    return new SignpoolError(
      'REQUEST_FAILED',
      ({ option }) =>
        `${target.url}: the server's certificate is not trusted (${code}). If its authority is a private one, ` +
        `give ${option('agent', 'an agent that trusts it')}, or set NODE_EXTRA_CA_CERTS.`,
    );
  }
  if (!BAD_CERTIFICATE.test(code)) return new PassingFault(said);
  return new SignpoolError('REQUEST_FAILED', ({ usePathStyle }) => {
    const cure = code.includes('ALTNAME')
      ? `${usePathStyle}, or an endpoint that it names`
      : "Check this machine's clock, or have the certificate replaced";
    return `${target.url}: the server's certificate is not valid (${said}). ${cure}.`;
  });
}
