import type { Request } from '../request.js';
import { type Fallback, fallback, isFallback } from '../route.js';
import { isPlain } from '../snapshot.js';
import type { Fields, S3Command } from '../types.js';
import { readShape } from './fields.js';
import { addStandIns, type Place } from './middleware.js';
import type { Options } from './options.js';
import { isPresignerSpiedOn, OPERATIONS, type Operation, readCommandStack } from './stock.js';

/**
 * A request that we may sign. It lets go of the command, which is many times its size. It is a class because V8
 * makes a literal in the old generation once a large batch of it has outlived a collection, and then keeps all
 * that it points to.
 */
export class Call {
  /** Set once its batch is done. */
  outcome: string | Fallback | undefined;

  constructor(
    readonly operation: Operation,
    /** The command's middleware that presigning never reaches. */
    readonly unreached: Place[],
    readonly input: Fields & { Bucket: string; Key: string },
    readonly options: Options,
    readonly shape: string,
    readonly values: string[],
  ) {}
}

const OTHER_COMMAND = fallback(
  'command',
  'The command is not a GetObject, HeadObject, PutObject, DeleteObject or UploadPart of the installed SDK.',
);
const NOT_PLAIN = fallback('field', 'The input is not a plain object with a Bucket and a Key.');
const TRACED = fallback('trace', "The SDK signs this Lambda invocation's trace context.");
const SPIED_ON = fallback('mock', "The SDK's S3RequestPresigner has been replaced.");

const NO_VALUES: string[] = [];

export function readCall({ command, input }: Request, options: Options): Call | Fallback {
  const operation = command && OPERATIONS.get(Object.getPrototypeOf(command));
  if (!operation) return OTHER_COMMAND;
  if (typeof options.shape !== 'string') return options.shape;
  if (!isPlain(input) || typeof input.Bucket !== 'string' || typeof input.Key !== 'string') return NOT_PLAIN;
  if (isTraced()) return TRACED;
  if (isPresignerSpiedOn()) return SPIED_ON;
  const unreached = readCommandStack(command, operation);
  if (isFallback(unreached)) return unreached;
  const fields = readShape(input);
  if (isFallback(fields)) return fields;
  const shape = unreached.length === 0 ? fields.id : `${fields.id} ${JSON.stringify(unreached)}`;
  const values = fields.values.length === 0 ? NO_VALUES : fields.values;
  return new Call(operation, unreached, input as Call['input'], options, shape, values);
}

/** The one thing in a URL that comes from neither the client, the command nor the options. */
function isTraced(): boolean {
  const { awslambda } = globalThis as { awslambda?: { InvokeStore?: { getTraceparent?(): unknown } } };
  return Boolean(awslambda?.InvokeStore?.getTraceparent?.());
}

/** A new command, which the SDK treats as it would the caller's. */
export function commandOf({ operation, unreached, input }: Call): S3Command {
  const command = new operation.Command(input);
  addStandIns(command.middlewareStack, unreached);
  return command;
}

export function requestOf(call: Call): Request {
  return { command: commandOf(call), input: call.input, options: call.options.given };
}

export function leaveAll(calls: Call[], why: Fallback): void {
  for (const call of calls) call.outcome = why;
}

export function shapeId({ operation, shape, options, input }: Call): string {
  return `${operation.name}${shape}${options.shape}\n${input.Bucket}`;
}

/** Spares most calls the making of an id, because each is mostly like the one before. */
export function haveOneShape(a: Call, b: Call): boolean {
  return (
    a.operation === b.operation &&
    a.shape === b.shape &&
    a.options.shape === b.options.shape &&
    a.input.Bucket === b.input.Bucket
  );
}
