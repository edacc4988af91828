import type { ProviderName } from '../signing/types.js';

/** One family of a vendor's service hosts. */
export interface HostForm {
  /**
   * Made by `endingIn`. It may capture `service`, `region`, `account`, and `area` for a cloud or a region whose
   * name is not in its host.
   */
  pattern: RegExp;
  /** What goes before this host is no ordinary bucket, so only a target with it as its endpoint reaches it. */
  needsEndpoint?: boolean;
  /** The vendor offers this host for another provider's signatures. */
  signsAs?: ProviderName;
  /** It takes S3's signatures as well as the vendor's. */
  takesS3?: boolean;
  /** The server reads a plus sign in a path as a space, and its console writes spaces so. */
  plusIsSpace?: boolean;
  /** Captures `bucket` and `encodedKey` from a path of another API on this host. */
  apiPath?: RegExp;
}

export interface HostParts extends Omit<HostForm, 'pattern'> {
  /** All that comes before the service's host. */
  bucket?: string;
  serviceHost: string;
  service?: string;
  region?: string;
  account?: string;
  area?: string;
}

/** No name in the DNS is longer, and the patterns need not be linear below it. */
const LONGEST_HOST = 253;

export function endingIn(serviceHost: RegExp | string): RegExp {
  const source = typeof serviceHost === 'string' ? serviceHost : serviceHost.source;
  return new RegExp(`(?<=^|\\.)(?:${source})$`);
}

/** By the first form that fits. `hostname` is in lower case. */
export function takeHostApart(hostname: string, forms: readonly HostForm[]): HostParts | undefined {
  if (hostname.length > LONGEST_HOST) return undefined;
  for (const { pattern, ...traits } of forms) {
    const match = pattern.exec(hostname);
    if (!match) continue;
    const bucket = match.index > 0 ? hostname.slice(0, match.index - 1) : undefined;
    return { ...traits, area: match.groups?.region, ...match.groups, bucket, serviceHost: match[0] };
  }
  return undefined;
}
