import { native } from '../engines/native.js';
import { describe } from '../errors.js';
import { type Claim, checkPeriod, isSameSignature, type SignedText } from '../providers/claims/claim.js';
import type { Resource } from '../providers/claims/received.js';
import { Refusal, refuse, type Verdict } from '../providers/claims/verdict.js';
import { readProvider } from '../providers/index.js';
import type { Provider } from '../signing/provider.js';
import { checkBody } from './body.js';
import { checkForm } from './form.js';
import { type Demands, readVerifyOptions, type VerifyOptions } from './options.js';
import { type ReceivedRequest, receive } from './receive.js';
import { recognise } from './recognise.js';
import { resourcesOf } from './resource.js';

export type { VerifyOptions };

/** Checks a request as a server would. It rejects only for wrong options, or with what `secretFor` throws. */
export async function verify(request: ReceivedRequest, options: VerifyOptions): Promise<Verdict> {
  const { secretFor, now, demands } = readVerifyOptions(options);
  try {
    const received = await receive(request);
    const addressed = resourcesOf(received, demands.endpoint);
    const claim = recognise(received, { resources: addressed, demandedBucket: demands.bucket });
    const { accessKeyId, region, service } = claim;
    const provider = readProvider(claim.provider);
    const secret = await (claim.delegation
      ? secretFor(accessKeyId, claim.delegation)
      : secretFor(accessKeyId));
    if (typeof secret !== 'string' || secret === '')
      refuse('unknown-access-key', 'The access key is not known.');
    const key = claim.key(secret).derive(native);
    const isSigned = (text: () => SignedText): boolean =>
      isSameSignature(claim.signature, native.hmac(provider.hash, key, text().stringToSign).toString('hex'));
    if (!claim.texts.some(isSigned)) {
      return {
        ok: false,
        reason: 'signature-mismatch',
        message: 'The signature does not match.',
        ...claim.texts[0]?.(),
      };
    }

    claim.checkTime(now);
    claim.checkGrant?.();
    checkScope(provider, claim, demands);
    const resources = demandedResources(claim.resource ? [claim.resource] : addressed, demands);
    if (claim.form) {
      const { policy, fields } = claim.form(provider.policyRules);
      checkPeriod(now, 0, policy.expiration);
      checkForm(provider, received, { conditions: policy.conditions, fields, resources });
    }
    await checkBody(provider, received, claim, key);
    return { ok: true, provider: provider.name, accessKeyId, region, service };
  } catch (error) {
    if (error instanceof Refusal) return { ok: false, reason: error.reason, message: error.message };
    throw error;
  }
}

function notFor(what: string, name: string): never {
  return refuse('scope-mismatch', `The request is not for the ${what} ${describe(name)}.`);
}

function checkScope(provider: Provider, claim: Claim, { region, service }: Demands): void {
  if (service !== undefined && service !== claim.service) notFor('service', service);
  // A target may spell its region in another way than its scope does.
  if (region !== undefined && (provider.scopeRegion?.(region) ?? region) !== claim.region)
    notFor('region', region);
}

function demandedResources(resources: Resource[], { bucket, endpoint }: Demands): Resource[] {
  if (endpoint && resources.length === 0) notFor('endpoint', endpoint.href);
  if (bucket === undefined) return resources;
  const inBucket = resources.filter((resource) => resource.bucket === bucket);
  return inBucket.length > 0 ? inBucket : notFor('bucket', bucket);
}
