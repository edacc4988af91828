import { SignpoolError } from '../../errors.js';
import { slices } from '../../flow/groups.js';
import type { Bucket, Item, SignOptions } from '../../index.js';
import { type Fallback, fallback } from '../route.js';
import type { Call } from './call.js';

export interface Slot {
  place: 'query' | 'headers';
  name: string;
  /** The position among a call's values. */
  index: number;
}

/** How the pool signs one shape of call as the SDK does. */
export interface Recipe {
  bucket: Bucket;
  method: string;
  query: Record<string, string> | undefined;
  headers: Record<string, string> | undefined;
  slots: Slot[];
  /** For a call that gives none. */
  expiresIn: number;
}

/** Short runs let the items die young, and bound how many calls a bad one makes sign alone. */
const CALLS_AT_ONCE = 256;
const SIGNATURE_LENGTH = '&X-Amz-Signature='.length + 64;

export async function signAlone(recipe: Recipe, call: Call): Promise<void> {
  try {
    call.outcome = inSdkOrder(await recipe.bucket.presign(itemOf(recipe, call), optionsOf(recipe, call)));
  } catch (error) {
    call.outcome = refusal(error);
  }
}

/** The calls agree on their lifetime and signing time. */
export async function signTogether(recipe: Recipe, all: Call[]): Promise<void> {
  for (const calls of slices(all, CALLS_AT_ONCE)) {
    try {
      const items = calls.map((call) => itemOf(recipe, call));
      const urls = await recipe.bucket.presignMany(items, optionsOf(recipe, calls[0] as Call));
      for (let at = 0; at < calls.length; at++) (calls[at] as Call).outcome = inSdkOrder(urls[at] as string);
    } catch {
      // One bad call ends `presignMany`, and must fail alone.
      await Promise.all(calls.map((call) => signAlone(recipe, call)));
    }
  }
}

export function refusal(error: unknown): Fallback {
  const code = error instanceof SignpoolError ? error.code : 'an error';
  return fallback('refused', `The pool refuses this with ${code}.`);
}

function itemOf({ slots }: Recipe, { input: { Key: key }, values }: Call): Item {
  if (slots.length === 0) return key;
  const item: Item & Partial<Record<Slot['place'], Record<string, string>>> = { key };
  for (const { place, name, index } of slots) {
    item[place] ??= {};
    item[place][name] = values[index] as string;
  }
  return item;
}

function optionsOf({ method, query, headers, expiresIn }: Recipe, { options }: Call): SignOptions {
  const date = options.time === undefined ? undefined : new Date(options.time * 1000);
  return { method, query, headers, expiresIn: options.expiresIn ?? expiresIn, date };
}

/** The pool puts the signature last, and the SDK sorts it among the other parameters. */
function inSdkOrder(url: string): string {
  const end = url.length - SIGNATURE_LENGTH;
  const place = url.lastIndexOf('&X-Amz-SignedHeaders=', end);
  // There is nothing to trim, but V8 then copies the pieces, which would keep their whole batch's text alive.
  return (url.slice(0, place) + url.slice(end) + url.slice(place, end)).trimEnd();
}
