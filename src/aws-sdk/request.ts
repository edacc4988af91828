import { askSdk } from './presigner.js';
import { type Fallback, publish } from './route.js';
import { snapshot } from './snapshot.js';
import type { Client, RequestPresigningArguments, S3Command } from './types.js';

/** A call's arguments as they were when it was made: the input and the options are copies. */
export interface Request {
  command: S3Command;
  input: unknown;
  options: RequestPresigningArguments | undefined;
}

export function takeRequest(command: S3Command, options: Request['options']): Request {
  return { command, input: snapshot(command?.input), options };
}

export function leaveToSdk(client: Client, request: Request, why: Fallback): Promise<string> {
  publish(why, request.input);
  // The SDK adds to the sets in its options, and requests may share ours.
  return askSdk(client, withOwnInput(request), snapshot(request.options));
}

function withOwnInput({ command, input }: Request): S3Command {
  if (typeof command?.resolveMiddleware !== 'function') return command;
  return Object.create(command, {
    input: { value: input },
    resolveMiddleware: { value: command.resolveMiddleware.bind(command) },
  });
}
