import { encodePath } from '../../engines/percent-encoding.js';
import { describe } from '../../errors.js';
import { type Credentials, SigningPool } from '../../index.js';
import { type Fallback, fallback, isFallback } from '../route.js';
import type { Client, RequestPresigningArguments, S3Command } from '../types.js';
import { askSdk, type Call } from './call.js';
import { type InputShape, readShape, sampleInput } from './fields.js';
import { readOptions, sampleOptions } from './options.js';
import { type Recipe, refusal, type Slot, signAlone } from './recipe.js';

interface SdkRequest {
  method: string;
  headers: Record<string, string>;
}

type Entry = readonly [place: Slot['place'], name: string, value: string];

const SET_BY_SIGNING = /^(?:host|X-Amz-(?:Algorithm|Credential|Date|Expires|Security-Token|Sign\w+))$/;
/** What the SDK adds by itself and is known never to vary. One sample cannot show that of anything else. */
const KNOWN_CONSTANT = /^x-(?:id|amz-content-sha256|amz-(?:sdk-)?checksum-\w+)$/i;

const DIFFERENT = fallback('mismatch', "The SDK's URL for a sample of this shape is not the pool's.");

let pool: SigningPool | undefined;

/**
 * Has the SDK sign a sample of the call's shape, and reads from its URL where each value goes. The recipe
 * stands only if the pool then gives the very same URL. An error of the SDK comes through.
 */
export async function probe(
  client: Client,
  credentials: Credentials,
  call: Call,
): Promise<Recipe | Fallback> {
  const input = sampleInput(call.input);
  const shape = readShape(input) as InputShape;
  const options = readOptions(sampleOptions(call.options));
  const earliest = Math.floor(Date.now() / 1000);
  const { url, request } = await watchSdk(client, new call.operation.Command(input), options.given);

  const [address = '', search] = url.split('?');
  const query = new URLSearchParams(search);
  const time = options.time ?? readTimestamp(query.get('X-Amz-Date'));
  if (options.time === undefined && !(time >= earliest && time * 1000 <= Date.now())) return DIFFERENT;
  const layout = readLayout(signedEntries(query, request), shape);
  if (isFallback(layout)) return layout;

  const endpoint = address.slice(0, -encodePath(input.Key).length);
  const [region = '', service] = query.get('X-Amz-Credential')?.split('/').slice(-3) ?? [];
  const expiresIn = Number(query.get('X-Amz-Expires'));
  const sample: Call = { ...call, input, values: shape.values, options: { ...options, time } };
  try {
    // Most of a call's time goes to its command and its string, which no other thread can take over.
    pool ??= new SigningPool({ threads: 0 });
    const bucket = pool.bucket({ provider: 's3', endpoint, region, service, credentials });
    const recipe = { ...layout, bucket, method: request.method, expiresIn };
    await signAlone(recipe, sample);
    if (typeof sample.outcome === 'object') return sample.outcome;
    return sample.outcome === url ? recipe : DIFFERENT;
  } catch (error) {
    return refusal(error);
  }
}

/** A URL names its signed headers, but only the request has their values. */
async function watchSdk(
  { config, middlewareStack: stack }: Client,
  command: S3Command,
  options: RequestPresigningArguments | undefined,
): Promise<{ url: string; request: SdkRequest }> {
  let request: SdkRequest = { method: '', headers: {} };
  const middlewareStack = stack.clone();
  middlewareStack.add(
    (next) => (args) => {
      request = args.request as SdkRequest;
      return next(args);
    },
    { step: 'build', priority: 'low' },
  );
  // The sample is not the user's call, so it stays out of their log.
  const url = await askSdk({ config: { ...config, logger: SILENT }, middlewareStack }, command, options);
  return { url, request };
}

const ignore = (): void => {};
const SILENT = { debug: ignore, info: ignore, warn: ignore, error: ignore };

function readTimestamp(text: string | null): number {
  return Date.parse(text?.replace(/^(....)(..)(..T..)(..)/, '$1-$2-$3:$4:') ?? '') / 1000;
}

function signedEntries(query: URLSearchParams, { headers }: SdkRequest): Entry[] {
  const signed = query.get('X-Amz-SignedHeaders')?.split(';') ?? [];
  return [
    ...Array.from(query, ([name, value]): Entry => ['query', name, value]),
    ...Object.entries(headers)
      .map(([name, value]): Entry => ['headers', name.toLowerCase(), value])
      .filter(([, name]) => signed.includes(name)),
  ].filter(([, name]) => !SET_BY_SIGNING.test(name));
}

type Layout = Pick<Recipe, 'query' | 'headers' | 'slots'>;

function readLayout(entries: Entry[], { values, constants }: InputShape): Layout | Fallback {
  const layout: Layout = { query: undefined, headers: undefined, slots: [] };
  for (const [place, name, value] of entries) {
    const index = values.indexOf(value);
    if (index >= 0) layout.slots.push({ place, name, index });
    else if (KNOWN_CONSTANT.test(name) || constants.includes(value))
      layout[place] = { ...layout[place], [name]: value };
    else return fallback('mismatch', `The SDK signs ${describe(name)} with a value of its own.`);
  }
  return layout;
}
