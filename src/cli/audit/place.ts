import { describe, messageOf } from '../../errors.js';
import { type Address, parseAddress } from '../../lists/addresses/address.js';
import type { Site } from '../../lists/addresses/url.js';
import { asFolder } from '../../remote/audit/index.js';
import { UsageError } from '../problems.js';
import type { AuditFlags } from './flags.js';

/** The flags, with what the address adds to them. */
export interface Place extends AuditFlags {
  /** What the audited keys start with: empty, or ending in a slash. */
  under: string;
}

/** Only what the flags insist on, so that an address or a manifest may tell the rest. */
export function siteOf({ isProviderGiven, provider, endpoint, endpointUrl, ...flags }: AuditFlags): Site {
  return { ...flags, provider: isProviderGiven ? provider : undefined, endpoint: endpoint ?? endpointUrl };
}

function readAddress(text: string, site: Site): Address {
  let address: Address | undefined;
  try {
    address = parseAddress(text, site);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
  if (!address)
    throw new UsageError(`${describe(text)} is no address. Give the folder first, then s3://bucket/prefix/.`);
  if (address.query) throw new UsageError('The address of a prefix takes no query. Cut it off at the ?.');
  return address;
}

export function readPlace(text: string | undefined, flags: AuditFlags): Place {
  if (text === undefined) return { ...flags, under: '' };
  const { provider = flags.provider, region, bucket = flags.bucket, key } = readAddress(text, siteOf(flags));
  if (bucket !== (flags.bucket ?? bucket))
    throw new UsageError(`The address is in the bucket ${bucket}, but --bucket is ${flags.bucket}.`);
  return { ...flags, provider, region: flags.region ?? region, bucket, under: asFolder(key) };
}
