import { isValidDate } from '../checks.js';
import { describe, SignpoolError } from '../errors.js';
import type { Delegation } from '../providers/claims/claim.js';
import { readBaseUrl } from '../signing/location.js';

export interface VerifyOptions {
  /** On Azure it gets the account, and for a user delegation SAS which of its keys is meant. */
  secretFor(accessKeyId: string, delegation?: Delegation): string | undefined | Promise<string | undefined>;
  now?: Date;
  /** When one of these is given, the request must be for it. */
  bucket?: string;
  region?: string;
  service?: string;
  /** The server's address, without a bucket. It also settles which bucket a host of no known form names. */
  endpoint?: string;
}

export interface Demands extends Pick<VerifyOptions, 'bucket' | 'region' | 'service'> {
  endpoint?: URL;
}

interface Settings extends Pick<VerifyOptions, 'secretFor'> {
  /** Unix seconds. */
  now: number;
  demands: Demands;
}

export function readVerifyOptions(options: VerifyOptions): Settings {
  if (typeof options?.secretFor !== 'function') {
    throw new SignpoolError('INVALID_OPTION', 'verify needs a secretFor function.');
  }
  const { now = new Date(), bucket, region, service, endpoint } = options;
  if (!isValidDate(now)) throw new SignpoolError('INVALID_DATE', 'now must be a valid Date.');
  for (const [name, value] of Object.entries({ bucket, region, service })) {
    if (value !== undefined && (typeof value !== 'string' || value === ''))
      throw new SignpoolError(
        'INVALID_OPTION',
        ({ option }) => `${option(name)} must be a name, not ${describe(value)}.`,
      );
  }
  return {
    secretFor: options.secretFor.bind(options),
    now: Math.floor(now.getTime() / 1000),
    demands: {
      bucket,
      region,
      service,
      endpoint: endpoint === undefined ? undefined : readBaseUrl('endpoint', endpoint),
    },
  };
}
