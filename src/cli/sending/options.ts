import { SignpoolError } from '../../errors.js';
import type { AnyBucketTarget } from '../../index.js';
import { readProvider } from '../../providers/index.js';
import type { RequestOptions } from '../../remote/index.js';
import { caBundleOfAws } from '../aws/ca-bundle.js';
import type { SendingFlags } from './flags.js';
import { proxyFor } from './proxy.js';

export async function requestOptionsOf(
  flags: SendingFlags,
  { provider, url }: AnyBucketTarget,
): Promise<RequestOptions> {
  const { concurrency, retries, timeout, requestPayer } = flags;
  const { store, variables } = readProvider(provider);
  if (requestPayer && !store.requesterPays)
    throw new SignpoolError('UNSUPPORTED', `--request-payer is not supported for ${provider}.`);

  const address = new URL(url);
  const isSecure = address.protocol === 'https:';
  const proxy = proxyFor(address);
  const caBundle =
    flags.caBundle ?? (isSecure && variables.readsAwsSettings ? caBundleOfAws(flags.profile) : undefined);
  const agent =
    proxy || (isSecure && caBundle)
      ? (await import('./agent.js')).agentFor(address, proxy, caBundle)
      : undefined;
  return { concurrency, retries, timeout, agent, headers: requestPayer ? store.requesterPays : undefined };
}
