import { channel } from 'node:diagnostics_channel';
import { now } from '../../clock.js';
import { native } from '../../engines/native.js';
import type { Kernel } from '../../engines/simd/kernel.js';
import { giveWay } from '../../flow/budget.js';
import { BatchBuilder } from '../../signing/batch-builder.js';
import { readCredentials } from '../../signing/credentials.js';
import type { KeyCache } from '../../signing/key-cache.js';
import { signLoneRequest } from '../../signing/lone-request.js';
import type { Pair } from '../../signing/parameter.js';
import { type Fields, NO_FIELDS, readSeconds } from '../../signing/request/fields.js';
import { checkKey } from '../../signing/request/object-key.js';
import { type Plan, readOptions } from '../../signing/request/options.js';
import { type Dependencies, SigningConfig } from '../../signing/signing-config.js';
import { TemplateCache } from '../../signing/template-cache.js';
import type { Credentials } from '../../signing/types.js';
import type { Fallback } from '../route.js';
import type { Call } from './call.js';
import { kernelFor, signBatch } from './lanes.js';
import { recordSavings } from './proofs.js';
import { ignore, type Recipe, refusal, type Slot } from './recipe.js';

/** The event loop can have a turn after so many calls, or once their URLs may take so many bytes. */
const BATCH_CALLS = 512;
const BATCH_WEIGHT = 2 ** 20;
/** So few calls do not wait for other work on the thread. */
const FEW_CALLS = 16;

const batches = channel('signpool:batch');

export function createSigner(recipe: Recipe, credentials: Credentials, keys: KeyCache): Signer | Fallback {
  try {
    return new Signer(recipe, readCredentials(credentials), keys);
  } catch (error) {
    return refusal(error);
  }
}

/** Signs the calls of one shape with one tenant's credentials. */
export class Signer {
  readonly #recipe: Recipe;
  readonly #credentials: Credentials;
  readonly #dependencies: Dependencies;
  readonly #templates = new TemplateCache();
  #plan: Plan;
  #plainFields = NO_FIELDS;
  #open?: { calls: Call[]; done: Promise<void> };

  constructor(recipe: Recipe, credentials: Credentials, keys: KeyCache) {
    this.#recipe = recipe;
    this.#credentials = credentials;
    this.#dependencies = { keys, primitives: native, warnOnce: ignore };
    this.#plan = recipe.plan;
  }

  /** Once this is done the calls have their outcomes, as have the others that came in the same tick. */
  add(more: Call[]): Promise<void> {
    if (!this.#open) {
      const calls: Call[] = [];
      this.#open = { calls, done: this.#signAll(calls) };
    }
    for (const call of more) this.#open.calls.push(call);
    return this.#open.done;
  }

  signAlone(call: Call): string | Fallback {
    try {
      const request = { key: call.input.Key, fields: this.#fieldsOf(call) };
      return signLoneRequest(this.#configFor(call), this.#templates, request).slice(0, -1);
    } catch (error) {
      return refusal(error);
    }
  }

  async #signAll(calls: Call[]): Promise<void> {
    await undefined;
    this.#open = undefined;
    const kernel = kernelFor(calls.length);
    for (let first = 0; first < calls.length; ) {
      if (calls.length > FEW_CALLS) await giveWay();
      const startedAt = batches.hasSubscribers ? now() : 0;
      const batch = this.#signSome(calls, first, kernel);
      first += batch.length;
      report(batch, startedAt);
    }
  }

  /** Gives the calls that it has dealt with: those from `first` on that have one signing time, and fit. */
  #signSome(calls: Call[], first: number, kernel: Kernel | null): Call[] {
    const { time } = (calls[first] as Call).options;
    let end = first + 1;
    while (end - first < BATCH_CALLS && end < calls.length && calls[end]?.options.time === time) end++;
    const batch = calls.slice(first, end);
    try {
      if (kernel && batch.length > 1) return this.#signInLanes(kernel, batch);
    } catch {
      // A bad call must fail alone.
    }
    for (const call of batch) call.outcome = this.signAlone(call);
    return batch;
  }

  #signInLanes(kernel: Kernel, calls: Call[]): Call[] {
    const builder = new BatchBuilder(this.#configFor(calls[0] as Call), this.#templates, calls.length);
    let count = 0;
    for (; count < calls.length && builder.weight < BATCH_WEIGHT; count++) {
      const call = calls[count] as Call;
      builder.add(call.input.Key, this.#fieldsOf(call));
    }
    const taken = calls.slice(0, count);
    signBatch(kernel, builder.pack(), taken);
    return taken;
  }

  #configFor({ options: { time } }: Call): SigningConfig {
    const { target, plan } = this.#recipe;
    if (time !== this.#plan.time) {
      const date = time === undefined ? undefined : new Date(time * 1000);
      this.#plan = { ...plan, time: readOptions(target, 'url', { date }).time };
    }
    return new SigningConfig(target, this.#plan, this.#dependencies, this.#credentials);
  }

  /** Throws for a key or a lifetime that is out of bounds. */
  #fieldsOf({ input, values, options: { expiresIn } }: Call): Fields {
    const { target, slots } = this.#recipe;
    checkKey(target.provider, input.Key);
    if (expiresIn !== this.#plainFields.expiresIn)
      this.#plainFields = { ...NO_FIELDS, expiresIn: readSeconds(target.provider, 'expiresIn', expiresIn) };
    if (slots.query.length + slots.headers.length === 0) return this.#plainFields;
    const pairOf = ({ name, index }: Slot): Pair => [name, values[index] as string];
    return { ...this.#plainFields, query: slots.query.map(pairOf), headers: slots.headers.map(pairOf) };
  }
}

function report(batch: Call[], startedAt: number): void {
  let [items, bytes] = [0, 0];
  for (const { outcome } of batch) {
    if (typeof outcome !== 'string') continue;
    items++;
    bytes += outcome.length + 1;
  }
  recordSavings(items);
  if (startedAt > 0) batches.publish({ kind: 'sign', items, bytes, durationMs: now() - startedAt });
}
