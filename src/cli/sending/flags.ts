import type { Command } from 'commander';
import type { TargetFlags } from '../flags.js';
import { UsageError } from '../problems.js';
import { collect, parseCount, parseDuration } from '../values.js';

/** For the commands that send requests. */
export interface SendingFlags extends Pick<TargetFlags, 'profile'> {
  include?: string[];
  exclude?: string[];
  concurrency?: number;
  retries?: number;
  timeout?: number;
  requestPayer?: boolean;
  caBundle?: string;
}

export function addSendingFlags(command: Command): Command {
  return command
    .option('--include <glob>', 'only the names below the prefix that match, like *.jpg; repeatable', collect)
    .option('--exclude <glob>', 'leave out the names that match, like .DS_Store; repeatable', collect)
    .option('--concurrency <count>', 'requests under way; 1 lists page after page (default: 32)', parseCount)
    .option('--retries <count>', 'further attempts at a request that fails (default: 6)', parseCount)
    .option('--timeout <duration>', 'how long one attempt may take (default: 30s)', parseDuration)
    .option('--request-payer', 'accept the cost of requests to a requester-pays bucket')
    .option('--no-sign-request', 'use no credentials, for a public bucket')
    .option('--ca-bundle <file>', 'the certificates to trust, for a store with a private CA');
}

/** `presign` sends only when it is asked to, and a flag that then did nothing would mislead. */
export function refuseIdleFlags(flags: SendingFlags & { recursive?: boolean; mustExist?: boolean }): void {
  const { recursive, mustExist, include, exclude, concurrency, retries, timeout, requestPayer, caBundle } =
    flags;
  if (!recursive && (include ?? exclude))
    throw new UsageError('--include and --exclude choose among what --recursive lists.');
  if (
    !recursive &&
    !mustExist &&
    (concurrency ?? retries ?? timeout ?? requestPayer ?? caBundle) !== undefined
  ) {
    throw new UsageError(
      '--concurrency, --retries, --timeout, --request-payer and --ca-bundle are for requests, which only --recursive and --must-exist send.',
    );
  }
}
