import { describe, messageOf } from '../../errors.js';
import { type Address, parseAddress } from '../../lists/addresses/address.js';
import type { Site } from '../../lists/addresses/url.js';
import { flagsToldBy } from '../environment.js';
import { UsageError } from '../problems.js';
import type { AuditFlags } from './flags.js';

/** The flags, with what the address adds to them. */
export interface Place extends AuditFlags {
  /** The key in the address: a folder's, with its slash or without, or a file's. */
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
  const address = readAddress(text, siteOf(flags));
  const { bucket = flags.bucket, key } = address;
  if (bucket !== (flags.bucket ?? bucket))
    throw new UsageError(`The address is in the bucket ${bucket}, but --bucket is ${flags.bucket}.`);
  return { ...flagsToldBy(flags, address), bucket, under: key };
}
