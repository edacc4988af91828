import { timingSafeEqual } from 'node:crypto';
import { isValidDate } from '../../checks.js';
import { native } from '../../engines/native.js';
import { SignpoolError } from '../../errors.js';
import { checkBodyChecksums } from './checksums.js';
import type { Claim } from './claim.js';
import { type ReceivedRequest, receive } from './received.js';
import { recognise } from './recognise.js';
import { Refusal, refuse, type Verdict } from './verdict.js';

export interface VerifyOptions {
  secretFor(accessKeyId: string): string | undefined | Promise<string | undefined>;
  now?: Date;
}

/** Checks a request as a server would. It rejects only for wrong options, or with what `secretFor` throws. */
export async function verify(request: ReceivedRequest, options: VerifyOptions): Promise<Verdict> {
  if (typeof options?.secretFor !== 'function') {
    throw new SignpoolError('INVALID_OPTION', 'verify needs a secretFor function.');
  }
  const { now = new Date() } = options;
  if (!isValidDate(now)) throw new SignpoolError('INVALID_DATE', 'now must be a valid Date.');

  try {
    const received = receive(request);
    const claim = recognise(received);
    const secret = await options.secretFor(claim.accessKeyId);
    if (typeof secret !== 'string' || secret === '')
      refuse('unknown-access-key', 'The access key is not known.');
    if (!isSignedWith(claim, secret)) {
      return {
        ok: false,
        reason: 'signature-mismatch',
        message: 'The signature does not match.',
        ...claim.texts[0]?.(),
      };
    }
    claim.checkTerms(Math.floor(now.getTime() / 1000));
    await checkBodyChecksums(claim.provider, received);
    return { ok: true, provider: claim.provider, accessKeyId: claim.accessKeyId };
  } catch (error) {
    if (error instanceof Refusal) return { ok: false, reason: error.reason, message: error.message };
    throw error;
  }
}

function isSignedWith(claim: Claim, secret: string): boolean {
  const key = claim.key(secret).derive(native);
  const utf8 = new TextEncoder();
  const given = utf8.encode(claim.signature);
  return claim.texts.some((text) => {
    const expected = utf8.encode(native.hmac(claim.hash, key, text().stringToSign).toString('hex'));
    return given.length === expected.length && timingSafeEqual(given, expected);
  });
}
