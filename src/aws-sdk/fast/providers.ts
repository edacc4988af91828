import { GetObjectCommand } from '@aws-sdk/client-s3';
import type { Fields } from '../types.js';
import { identityOf } from './spelling.js';
import { STOCK } from './stock.js';

// The SDK wraps a region, an endpoint and credentials alike, whether it was given a value or a function. So a
// setting that is a function may be the user's, and is asked for each caller, unless it cannot change its answer.

export type Provider = () => unknown;

/**
 * Settings that cannot reach a URL, or only through another: an extension has done its work, and the credentials
 * are each caller's own. Any setting that is not named here counts, even one that we have never heard of.
 */
export const IRRELEVANT = new Set(
  `credentialDefaultProvider credentials customUserAgent defaultsMode disableClockSkewCorrection extensions logger
  maxAttempts requestHandler retryMode s3ExpressIdentityProvider sigv4aSigningRegionSet systemClockOffset
  userAgentAppId`.split(/\s+/),
);

/** The text of the function that reads a setting from the environment or a profile, and keeps its first answer. */
const MEMOIZED = String(STOCK.useArnRegion);
const isMemoizedKnown = MEMOIZED === String(STOCK.defaultsMode) && MEMOIZED.includes('forceRefresh');

/** Settings that may be functions, whose answers can change a URL. */
export const PROVIDERS = new Set([
  ...Object.values(GetObjectCommand.getEndpointParameterInstructions() ?? {}).flatMap((parameter) =>
    parameter.type === 'builtInParams' || parameter.type === 'clientContextParams' ? [parameter.name] : [],
  ),
  'authSchemePreference',
  'requestChecksumCalculation',
  'responseChecksumValidation',
  'serviceConfiguredEndpoint',
  // Whatever a later SDK reads from the environment.
  ...Object.keys(STOCK).filter((name) => !IRRELEVANT.has(name) && keepsItsAnswer(name, STOCK[name])),
]);

export function keepsItsAnswer(name: string, provider: unknown): boolean {
  if (name === 'serviceConfiguredEndpoint') return String(provider) === String(STOCK[name]);
  return isMemoizedKnown && String(provider) === MEMOIZED;
}

/** Whether the SDK may take an endpoint from the environment or a profile. */
export function looksForEndpoint(config: Fields): boolean {
  return !config.isCustomEndpoint || !config.endpoint;
}

interface Hash {
  update(data: string): void;
  digest(): Promise<Uint8Array>;
}

/** What can reach a URL from behind a function that reads the same in every client. */
export async function readHidden(config: Fields): Promise<unknown[]> {
  const strategy = (await (config.retryStrategy as Provider)()) as Fields;
  // Only the older kind of strategy is handed the request.
  const found: unknown[] = ['acquireInitialRetryToken' in strategy || identityOf(strategy)];
  // Older SDKs bind a hash to its algorithm for each client.
  for (const name of ['md5', 'sha1', 'sha256']) {
    const Hash = config[name] as new (key: string) => Hash;
    if (Hash === STOCK[name] || String(Hash) !== String(STOCK[name])) continue;
    const hash = new Hash('key');
    hash.update('text');
    found.push(name, Buffer.from(await hash.digest()).toString('hex'));
  }
  return found;
}
