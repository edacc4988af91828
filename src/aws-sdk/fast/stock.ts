import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  PutObjectCommand,
  S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { describe } from '../../errors.js';
import { type Fallback, fallback } from '../route.js';
import type { Client, Fields, S3Command } from '../types.js';
import { holdsOnly, listMiddleware, NO_MIDDLEWARE } from './middleware.js';

// A check on samples proves nothing about a user's code, which may treat any one key in its own way. So the
// code in a client or command must be what the installed SDK puts into a new one.

export type CommandClass = new (input: Fields) => S3Command;

export interface Operation {
  name: string;
  Command: CommandClass;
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
  }).map(([name, Command]) => [Command.prototype, { name, Command: Command as unknown as CommandClass }]),
);

/** Settings that are code, and are given the request or its key. */
const HOOKS = ['endpointProvider', 'httpAuthSchemeProvider', 'protocol', 'signer', 'signerConstructor'];

let stock: { client: S3Client; middleware: Sources } | undefined;

function stockClient(): NonNullable<typeof stock> {
  if (stock) return stock;
  // It never sends or signs. These settings keep it from looking for others, which can take a request.
  const client = new S3Client({
    region: 'us-east-1',
    defaultsMode: 'legacy',
    credentials: { accessKeyId: 'unused', secretAccessKey: 'unused' },
    requestHandler: {},
  });
  stock = { client, middleware: sourcesOf(client.middlewareStack) };
  return stock;
}

function sourcesOf(stack: object): Sources {
  return new Map(listMiddleware(stack).map(({ name, run }) => [name, String(run)]));
}

function findCustom(owner: string, stack: object, sources: Sources): Fallback | undefined {
  const custom = listMiddleware(stack).find(({ name, run }) => sources.get(name) !== String(run));
  return custom && fallback('middleware', `The ${owner} has the middleware ${describe(custom.name ?? '')}.`);
}

export function customInCommand(command: S3Command, operation: Operation): Fallback | undefined {
  if (command.resolveMiddleware !== operation.Command.prototype.resolveMiddleware)
    return fallback('middleware', 'The command has a resolveMiddleware of its own.');
  if (holdsOnly(command.middlewareStack, NO_MIDDLEWARE)) return undefined;
  operation.middleware ??= commandMiddleware(operation);
  return findCustom('command', command.middlewareStack, operation.middleware);
}

function commandMiddleware({ Command }: Operation): Sources {
  const { middlewareStack, config } = stockClient().client;
  const command = new Command({});
  command.resolveMiddleware(...([middlewareStack, config, {}] as never[]));
  return sourcesOf(command.middlewareStack);
}

export function customInClient({ config, middlewareStack }: Client): Fallback | undefined {
  const { client, middleware } = stockClient();
  const codeOf = (settings: object, name: string): string => {
    const hook = (settings as Fields)[name];
    return String(typeof hook === 'object' ? hook?.constructor : hook);
  };
  const hook = HOOKS.find((name) => codeOf(config, name) !== codeOf(client.config, name));
  if (hook) return fallback('client', `The client has its own ${hook}.`);
  return findCustom('client', middlewareStack, middleware);
}
