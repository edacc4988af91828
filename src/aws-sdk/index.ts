import type { S3Client } from '@aws-sdk/client-s3';
import type { getSignedUrl as sdkSignedUrl } from '@aws-sdk/s3-request-presigner';
import { describe, SignpoolError } from '../errors.js';
import { openBatch } from './fast/batch.js';
import { type Call, readCall, type SdkCall, signWithSdk } from './fast/call.js';
import { readOptions } from './fast/options.js';
import { FAST, publish, type Route } from './route.js';
import type { Client, RequestPresigningArguments, S3Command } from './types.js';

export type { Fallback, FallbackReason, Route, RouteEvent } from './route.js';
export type { RequestPresigningArguments, S3Command } from './types.js';

/** The SDK's `getSignedUrl`, with the same URL or the same error. Calls made in one tick are signed as one batch. */
export const getSignedUrl = ((
  client: Client,
  command: S3Command,
  options?: RequestPresigningArguments,
): Promise<string> => {
  // Not an async function, which would cost each call a second promise and hold on to its command.
  try {
    const call = readCall(command, readOptions(options));
    // What is left to the SDK runs in the caller's own async context, and holds up nobody else.
    return submit(client, call).then(() => finish(client, call));
  } catch (error) {
    return Promise.reject(error);
  }
}) as unknown as typeof sdkSignedUrl;

/** The URL of each command, in order. Like `Promise.all`, it rejects with the first error. */
export function getSignedUrls(
  client: S3Client,
  commands: readonly S3Command[],
  options?: RequestPresigningArguments,
): Promise<string[]> {
  // An async function would hold on to the commands, and the collector would copy them all, twice.
  try {
    if (!Array.isArray(commands))
      throw new SignpoolError('INVALID_INPUT', `Expected an array of commands, not ${describe(commands)}.`);
    const shared = readOptions(options);
    const calls: (Call | SdkCall)[] = [];
    for (const command of commands) calls.push(readCall(command, shared));
    return signAll(client, calls);
  } catch (error) {
    return Promise.reject(error);
  }
}

async function signAll(client: Client, calls: (Call | SdkCall)[]): Promise<string[]> {
  let batch = NO_BATCH;
  for (const call of calls) if (!call.outcome) batch = submit(client, call);
  await batch;
  const urls = calls.map((call) => finish(client, call));
  return urls.every((url) => typeof url === 'string') ? urls : Promise.all(urls);
}

/** Which path `getSignedUrl` takes with these arguments, and if it is the SDK's, why. */
export async function explain(
  client: S3Client,
  command: S3Command,
  options?: RequestPresigningArguments,
): Promise<Route> {
  const call = readCall(command, readOptions(options));
  await submit(client, call);
  return routeOf(call);
}

const NO_BATCH: Promise<void> = Promise.resolve();

function submit(client: Client, call: Call | SdkCall): Promise<void> {
  if ('command' in call) return NO_BATCH;
  const { calls, done } = openBatch(client);
  calls.push(call);
  return done;
}

function routeOf({ outcome }: Call | SdkCall): Route {
  return typeof outcome === 'object' ? outcome : FAST;
}

function finish(client: Client, call: Call | SdkCall): string | Promise<string> {
  publish(routeOf(call), 'command' in call ? (call.command?.input as object) : call.input);
  return typeof call.outcome === 'string' ? call.outcome : signWithSdk(client, call);
}
