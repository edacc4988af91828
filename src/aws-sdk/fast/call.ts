import { getSignedUrl as sdkSignedUrl } from '@aws-sdk/s3-request-presigner';
import { type Fallback, fallback, isFallback } from '../route.js';
import { isPlain, snapshot } from '../snapshot.js';
import type { Client, Fields, RequestPresigningArguments, S3Command } from '../types.js';
import { readShape } from './fields.js';
import type { Options } from './options.js';
import { customInCommand, OPERATIONS, type Operation } from './stock.js';

/** A call that the pool may sign. It lets go of the command, which is many times its size. */
export interface Call {
  operation: Operation;
  input: Fields & { Bucket: string; Key: string };
  options: Options;
  shape: string;
  values: string[];
  /** Set once its batch is done. */
  outcome: string | Fallback | undefined;
}

/** A call that only the SDK can sign. */
export interface SdkCall {
  command: S3Command;
  options: Options;
  outcome: Fallback;
}

const OTHER_COMMAND = fallback(
  'command',
  'The command is not a GetObject, HeadObject, PutObject, DeleteObject or UploadPart of the installed SDK.',
);
const NOT_PLAIN = fallback('field', 'The input is not a plain object with a Bucket and a Key.');
const TRACED = fallback('trace', "The SDK signs this Lambda invocation's trace context.");

export function readCall(command: S3Command, options: Options): Call | SdkCall {
  if (typeof command?.resolveMiddleware !== 'function') return { command, options, outcome: OTHER_COMMAND };
  const input: unknown = snapshot(command.input);
  const call = readFastCall(command, input, options);
  if (!isFallback(call)) return call;
  const standIn = Object.create(command, {
    input: { value: input },
    resolveMiddleware: { value: command.resolveMiddleware.bind(command) },
  });
  return { command: standIn, options, outcome: call };
}

function readFastCall(command: S3Command, input: unknown, options: Options): Call | Fallback {
  const operation = OPERATIONS.get(Object.getPrototypeOf(command));
  if (!operation) return OTHER_COMMAND;
  if (typeof options.shape !== 'string') return options.shape;
  if (!isPlain(input) || typeof input.Bucket !== 'string' || typeof input.Key !== 'string') return NOT_PLAIN;
  if (isTraced()) return TRACED;
  const shape = customInCommand(command, operation) ?? readShape(input);
  if (isFallback(shape)) return shape;
  const { id, values } = shape;
  return { operation, input: input as Call['input'], options, shape: id, values, outcome: undefined };
}

/** The one thing in a URL that comes from neither the client, the command nor the options. */
function isTraced(): boolean {
  const { awslambda } = globalThis as { awslambda?: { InvokeStore?: { getTraceparent?(): unknown } } };
  return Boolean(awslambda?.InvokeStore?.getTraceparent?.());
}

export function signWithSdk(client: Client, call: Call | SdkCall): Promise<string> {
  const command = 'command' in call ? call.command : new call.operation.Command(call.input);
  // The SDK adds to the sets in its options, and calls may share ours.
  return askSdk(client, command, snapshot(call.options.given));
}

export const askSdk = sdkSignedUrl as unknown as (
  client: Client,
  command: S3Command,
  options?: RequestPresigningArguments,
) => Promise<string>;
