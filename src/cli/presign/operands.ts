import { existsSync } from 'node:fs';
import { SignpoolError } from '../../errors.js';
import { type Address, looksLikeAddress, parseAddress } from '../../lists/addresses/address.js';
import { readBlocks } from '../../lists/index.js';
import { type Block, type KeyBlock, type ReadOptions, rowFor } from '../../lists/row.js';
import { flagsToldBy } from '../environment.js';
import type { SigningFlags } from '../flags.js';
import { UsageError } from '../problems.js';
import type { SendingFlags } from '../sending/flags.js';
import { warn } from '../terminal.js';
import type { Buckets } from './buckets.js';

// What follows `presign`: files, addresses of objects, and with --recursive, prefixes.

export interface InputFlags extends SigningFlags, SendingFlags, Omit<ReadOptions, 'warn'> {
  recursive?: boolean;
  mustExist?: boolean;
}

export function isAddress(operand: string): boolean {
  return looksLikeAddress(operand) && !existsSync(operand);
}

/** An address on the command line, or in --prefix, stands in for the flags that it makes plain. */
export function completeFlags<T extends InputFlags>(operands: string[], flags: T): T {
  const { prefix, recursive } = flags;
  if (recursive && (operands.length === 0 || !operands.every(isAddress)))
    throw new UsageError('--recursive takes prefixes, like s3://photos/2024/.');
  if (prefix !== undefined && operands.length > 0 && operands.every(isAddress))
    throw new UsageError('--prefix is for the keys in a list. Make it part of the address.');

  const folder = prefix === undefined ? undefined : parseAddress(prefix);
  if (folder && (flags.bucket ?? folder.bucket) !== folder.bucket)
    throw new UsageError(`--prefix is in the bucket ${folder.bucket}, but --bucket is ${flags.bucket}.`);
  const keyPrefix = folder?.key ?? prefix;
  if (keyPrefix && /[\p{L}\p{N}]$/u.test(keyPrefix))
    warn('--prefix does not end in a slash, and none is put between it and a key.');
  const told = onVendorHost(operands.find(isAddress)) ?? folder;
  return {
    ...flagsToldBy(flags, told),
    // A public URL is one bucket's, so the first address fixes which.
    bucket: flags.bucket ?? folder?.bucket ?? (flags.publicUrl === undefined ? undefined : told?.bucket),
    prefix: keyPrefix,
  };
}

/** An address on the endpoint tells nothing new, and an unsound one is reported when it is read. */
function onVendorHost(operand = ''): Address | undefined {
  try {
    return parseAddress(operand);
  } catch (error) {
    if (error instanceof SignpoolError) return undefined;
    throw error;
  }
}

export async function* readOperands(
  operands: string[],
  flags: InputFlags,
  buckets: Buckets,
): AsyncGenerator<Block | KeyBlock> {
  const site = buckets.anyTarget;
  // A wrong address stops the run before it has any output.
  const addresses = operands.map((operand) =>
    isAddress(operand) ? checkAddress(operand, flags, buckets) : undefined,
  );
  for (const [at, operand] of operands.entries()) {
    const address = addresses[at];
    if (!address) yield* readList(operand, { ...flags, site, warn });
    else if (flags.recursive)
      yield* (await import('./recursive.js')).listPrefix(buckets.open(address.bucket), address.key, flags);
    else yield { file: 'argument', rows: [rowFor(at + 1, operand, { site, warn })] };
  }
}

async function* readList(path: string, options: ReadOptions): AsyncGenerator<Block | KeyBlock> {
  try {
    yield* readBlocks(path, options);
  } catch (error) {
    if (!(error instanceof SignpoolError) || error.code !== 'FILE_NOT_FOUND' || error.path !== path)
      throw error;
    const address = `s3://${options.bucket ?? 'BUCKET'}/${path}`;
    throw new SignpoolError(error.code, `${error.message} If it is a key, write ${address}.`, { path });
  }
}

function checkAddress(operand: string, flags: InputFlags, buckets: Buckets): Address {
  const address = parseAddress(operand, buckets.anyTarget) as Address;
  buckets.open(address.bucket);
  const { recursive, rawKeys, method = 'GET' } = flags;
  if (recursive && address.key.endsWith('*'))
    throw new UsageError('A prefix takes no wildcard. Leave out the *.');
  const isFolder = /(?:^|[/*])$/.test(address.key) && method.toUpperCase() === 'GET' && !rawKeys;
  if (isFolder && !recursive)
    throw new UsageError(
      'This address is a folder. Give --recursive for all that it holds, or --raw-keys if it is a key.',
    );
  return address;
}
