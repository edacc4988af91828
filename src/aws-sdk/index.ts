import type { S3Client } from '@aws-sdk/client-s3';
import type { getSignedUrl as sdkSignedUrl } from '@aws-sdk/s3-request-presigner';
import { askSdk, isPresignerReplaced } from './presigner.js';
import { leaveToSdk, type Request, takeRequest } from './request.js';
import { type Fallback, fallback, isFallback, type Route } from './route.js';
import { snapshot } from './snapshot.js';
import type { Client, RequestPresigningArguments, S3Command } from './types.js';

export type { Fallback, FallbackReason, Route, RouteEvent } from './route.js';
export type { RequestPresigningArguments, S3Command } from './types.js';

type FastPath = typeof import('./fast/index.js');
type Arguments = Parameters<typeof askSdk>;

/** So many URLs of a process cost less from the SDK than loading the fast path and checking it. */
const FIRST_URLS = 2;

const FIRST = fallback('first', 'The first URLs of a process come sooner from the SDK.');
const MOCKED = fallback('mock', "The SDK's getSignedUrl has been replaced.");
const NOT_LOADED = fallback('error', 'The fast path does not load beside this @aws-sdk/client-s3.');

let fastPath: FastPath | undefined;
let loading: Promise<FastPath | Fallback> | undefined;
let urlsAskedFor = 0;

function load(): Promise<FastPath | Fallback> {
  loading ??= import('./fast/index.js').then(
    (loaded) => (fastPath = loaded),
    () => NOT_LOADED,
  );
  return loading;
}

/** Loads the fast path, unless these URLs are among the first. */
async function loadFor(count: number): Promise<FastPath | Fallback> {
  urlsAskedFor += count;
  // The other calls of this tick count too.
  await undefined;
  return urlsAskedFor > FIRST_URLS ? load() : FIRST;
}

async function signOneLater(client: Client, request: Request): Promise<string> {
  const path = await loadFor(1);
  return isFallback(path) ? leaveToSdk(client, request, path) : path.signOne(client, request);
}

async function signManyLater(client: Client, requests: Request[]): Promise<string[]> {
  const path = await loadFor(requests.length);
  if (!isFallback(path)) return path.signMany(client, requests);
  return Promise.all(requests.map((request) => leaveToSdk(client, request, path)));
}

// These are not async functions, which would hold on to the commands, and the collector would copy them all, twice.

/** The SDK's `getSignedUrl`, with the same URL or the same error. Calls made in one tick are signed as one batch. */
export const getSignedUrl = ((...args: Arguments): Promise<string> => {
  if (isPresignerReplaced()) return askSdk(...args);
  try {
    const [client, request] = [args[0], takeRequest(args[1], snapshot(args[2]))];
    return fastPath ? fastPath.signOne(client, request) : signOneLater(client, request);
  } catch (error) {
    return Promise.reject(error);
  }
}) as unknown as typeof sdkSignedUrl;

/** The URL of each command, in order. Like `Promise.all`, it rejects with the first error. */
export function getSignedUrls(
  client: S3Client,
  commands: readonly S3Command[],
  ...rest: [options?: RequestPresigningArguments]
): Promise<string[]> {
  try {
    if (!Array.isArray(commands)) return refuse(commands);
    if (isPresignerReplaced())
      return Promise.all(commands.map((command) => askSdk(client, command, ...rest)));
    const options = snapshot(rest[0]);
    const requests = Array.from(commands, (command) => takeRequest(command, options));
    return fastPath ? fastPath.signMany(client, requests) : signManyLater(client, requests);
  } catch (error) {
    return Promise.reject(error);
  }
}

async function refuse(commands: unknown): Promise<never> {
  const { describe, SignpoolError } = await import('../errors.js');
  throw new SignpoolError('INVALID_INPUT', `Expected an array of commands, not ${describe(commands)}.`);
}

/** Which path `getSignedUrl` takes for a caller who keeps making this call, and if it is the SDK's, why. */
export async function explain(
  client: S3Client,
  command: S3Command,
  options?: RequestPresigningArguments,
): Promise<Route> {
  if (isPresignerReplaced()) return MOCKED;
  const request = takeRequest(command, snapshot(options));
  const path = await load();
  return isFallback(path) ? path : path.findRoute(client, request);
}
