import type { ProviderName } from '../../signing/types.js';

export type Reason =
  | 'unsigned'
  | 'malformed'
  | 'unknown-access-key'
  | 'signature-mismatch'
  | 'expired'
  | 'not-yet-valid'
  | 'clock-skew'
  | 'scope-mismatch'
  | 'unsigned-header'
  | 'unsigned-parameter'
  | 'body-mismatch'
  | 'policy-violation';

export type Verdict =
  | {
      ok: true;
      provider: ProviderName;
      accessKeyId: string;
      /** From the scope. COS has none, so there it comes from the host, and a custom domain gives none. */
      region: string | undefined;
      service: string;
    }
  | { ok: false; reason: Reason; message: string; canonicalRequest?: string; stringToSign?: string };

/** Thrown inside `verify`, which turns it into a verdict. */
export class Refusal extends Error {
  readonly reason: Reason;

  constructor(reason: Reason, message: string) {
    super(message);
    this.reason = reason;
  }
}

export function refuse(reason: Reason, message: string): never {
  throw new Refusal(reason, message);
}
