import type { Command } from 'commander';
import { type AnyBucket, type AnyTarget, type SigningPool, SignpoolError } from '../index.js';
import { type Address, looksLikeAddress, parseAddress } from '../lists/addresses/address.js';
import { resolveBucketTarget, resolveTargets } from './environment.js';
import type { SigningFlags } from './flags.js';
import { Buckets } from './presign/buckets.js';
import { completeFlags } from './presign/operands.js';
import { UsageError } from './problems.js';

// The one object that sign, post and parts are about: a key in --bucket, or an address.

export interface KeyFlags extends SigningFlags {
  rawKeys?: boolean;
}

interface OpenObject extends Pick<Address, 'key' | 'query'> {
  bucket: AnyBucket;
}

export function addKeyFlags(command: Command): Command {
  return command.option('--raw-keys', 'take the key as it is written, even if it looks like an address');
}

export async function openObject(pool: SigningPool, text: string, given: KeyFlags): Promise<OpenObject> {
  if (given.rawKeys || !looksLikeAddress(text))
    return { bucket: pool.bucket(await resolveBucketTarget(given)), key: text };
  const flags = completeFlags([text], given);
  const buckets = new Buckets(pool, await resolveTargets(flags), flags);
  const { bucket, key, query } = readAddress(text, buckets.anyTarget);
  return { bucket: buckets.open(bucket), key, query };
}

function readAddress(text: string, site: AnyTarget): Address {
  try {
    return parseAddress(text, site) as Address;
  } catch (error) {
    if (!(error instanceof SignpoolError)) throw error;
    throw new UsageError(`${error.message} If it is the key itself, give --raw-keys.`);
  }
}

export async function openNewObject(pool: SigningPool, text: string, flags: KeyFlags): Promise<OpenObject> {
  const object = await openObject(pool, text, flags);
  if (object.query) throw new UsageError('The address of an upload takes no query. Cut it off at the ?.');
  return object;
}
