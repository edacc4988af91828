import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  PutObjectCommand,
  S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { S3RequestPresigner } from '@aws-sdk/s3-request-presigner';
import { describe } from '../../errors.js';
import { type Fallback, fallback, isFallback } from '../route.js';
import type { Fields, S3Command } from '../types.js';
import {
  holdsOnly,
  isSamePlace,
  isUnreached,
  listMiddleware,
  type Middleware,
  NO_MIDDLEWARE,
  type Place,
} from './middleware.js';

// A check on samples proves nothing about a user's code, which may treat any one key in its own way. So the
// code that presigning runs must be what the installed SDK puts into a new client or command.

export interface Operation {
  name: string;
  Command: new (input: Fields) => S3Command;
  /** What the SDK adds to a command's own stack when it first sends or presigns it. */
  middleware?: Sources;
}

/** The source text of middleware, by name. The functions themselves are made anew for each client. */
type Sources = Map<string | undefined, string>;

/** By prototype, because a bundler may rename a class and a subclass may do anything. */
export const OPERATIONS = new Map<unknown, Operation>(
  Object.entries({
    GetObject: GetObjectCommand,
    HeadObject: HeadObjectCommand,
    PutObject: PutObjectCommand,
    DeleteObject: DeleteObjectCommand,
    UploadPart: UploadPartCommand,
  }).map(([name, Command]) => [Command.prototype, { name, Command } as unknown as Operation]),
);

/** These settings keep it from looking for others, which can take a request. It never sends or signs. */
const STOCK_CLIENT = new S3Client({
  region: 'us-east-1',
  defaultsMode: 'legacy',
  credentials: { accessKeyId: 'unused', secretAccessKey: 'unused' },
  requestHandler: {},
});
/** The settings of a new client. */
export const STOCK = STOCK_CLIENT.config as unknown as Fields;
const STOCK_STACK = listMiddleware(STOCK_CLIENT.middlewareStack);
const CLIENT_MIDDLEWARE = sourcesOf(STOCK_CLIENT.middlewareStack);
const NO_PLACES: Place[] = [];

function sourcesOf(stack: object): Sources {
  return new Map(listMiddleware(stack).map(({ place, run }) => [place.name, String(run)]));
}

/** The middleware that is not the SDK's own, if presigning reaches none of it. */
function findForeign(owner: string, all: Middleware[], sources: Sources): Place[] | Fallback {
  const foreign = all
    .filter(({ place, run }) => sources.get(place.name) !== String(run))
    .map(({ place }) => place);
  // Under the name of the SDK's own, it may take the presigner along to its step.
  const reached = foreign.find((place) => !isUnreached(place) || place.aliases || sources.has(place.name));
  return reached
    ? fallback('middleware', `The ${owner} has the middleware ${describe(reached.name ?? '')}.`)
    : foreign;
}

/** Text that is equal for two stacks only if presigning does the same with both. */
export function spellClientStack(all: Middleware[]): string | Fallback {
  const foreign = findForeign('client', all, CLIENT_MIDDLEWARE);
  if (isFallback(foreign)) return foreign;
  const isStock =
    all.length === STOCK_STACK.length &&
    all.every(({ place }, at) => isSamePlace(place, STOCK_STACK[at]?.place));
  return isStock ? '' : JSON.stringify(all.map(({ place }) => place));
}

/** Gives the places of the command's own middleware, if presigning reaches none of it. */
export function readCommandStack(command: S3Command, operation: Operation): Place[] | Fallback {
  if (command.resolveMiddleware !== operation.Command.prototype.resolveMiddleware)
    return fallback('middleware', 'The command has a resolveMiddleware of its own.');
  if (holdsOnly(command.middlewareStack, NO_MIDDLEWARE)) return NO_PLACES;
  operation.middleware ??= commandMiddleware(operation);
  return findForeign('command', listMiddleware(command.middlewareStack), operation.middleware);
}

function commandMiddleware({ Command }: Operation): Sources {
  const command = new Command({});
  command.resolveMiddleware(...([STOCK_CLIENT.middlewareStack, STOCK, {}] as never[]));
  return sourcesOf(command.middlewareStack);
}

let genuinePresign: unknown = null;

export function isPresignerSpiedOn(): boolean {
  const presign = S3RequestPresigner?.prototype?.presign;
  if (presign !== genuinePresign && String(presign).includes('unhoistableHeaders')) genuinePresign = presign;
  return presign !== genuinePresign;
}
