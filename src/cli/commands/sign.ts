import type { Command } from 'commander';
import { fromByteString } from '../../signing/signed-request.js';
import { resolveBucketTarget } from '../environment.js';
import { addObjectFlags, type SigningFlags, signOptionsOf, withExamples, withPool } from '../flags.js';
import { UsageError } from '../problems.js';
import { curlLine } from '../writers/curl.js';
import { print, printJson } from '../writers/destination.js';

interface Flags extends SigningFlags {
  root?: boolean;
  file?: string;
  curl?: boolean;
}

export function defineSign(program: Command): void {
  const command = program
    .command('sign')
    .description('sign one request with an Authorization header')
    .argument('[key]', "the object's key")
    .option('--root', 'sign a request to the bucket itself')
    .option('--file <path>', 'the body, whose SHA-256 is signed')
    .option('--curl', 'print a curl command, not JSON');
  withExamples(addObjectFlags(command), [
    'signpool sign cat.jpg --bucket photos --method PUT --file cat.jpg --curl',
    'signpool sign --root --bucket photos --query list-type=2',
  ]).action(sign);
}

async function sign(key: string | undefined, flags: Flags): Promise<void> {
  const { root = false, file, payloadHash } = flags;
  if (root === (key !== undefined)) throw new UsageError('Give a key, or --root for the bucket itself.');
  const target = await resolveBucketTarget(flags);
  const request = { ...(key === undefined ? { root: true as const } : { key }), file, payloadHash };
  const signed = await withPool(flags, (pool) => pool.bucket(target).sign(request, signOptionsOf(flags)));
  for (const [name, value] of Object.entries(signed.headers)) signed.headers[name] = fromByteString(value);
  await (flags.curl ? print(`${curlLine(signed, file)}\n`) : printJson(signed));
}
