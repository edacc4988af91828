import type { Credentials } from '../../index.js';
import { type Fallback, fallback } from '../route.js';
import { snapshot } from '../snapshot.js';
import type { Client } from '../types.js';
import type { Call } from './call.js';
import type { ClientState } from './client-state.js';
import { probe } from './probe.js';
import type { Recipe } from './recipe.js';

export type Verdict = Recipe | Fallback;

const CAPACITY = 1024;

export const SDK_FAILED = fallback('error', 'The SDK threw an error for this client or this shape of call.');

/** What has been proved for one state of a client, one set of answers from its providers, and one identity. */
export class RecipeBook {
  readonly #state: ClientState;
  readonly #answers: unknown[];
  readonly #credentials: Credentials;
  readonly #client: Client;
  readonly #verdicts = new Map<string, Verdict | Promise<Verdict>>();
  #last?: { call: Call; verdict: Verdict };

  constructor(state: ClientState, answers: unknown[], credentials: Credentials) {
    // Without `expiration`, about which the pool would warn and the SDK does not.
    const { accessKeyId, secretAccessKey, sessionToken } = credentials ?? {};
    this.#state = state;
    this.#answers = answers.map(comparable);
    this.#credentials = { accessKeyId, secretAccessKey, sessionToken };
    this.#client = state.pinned(answers.map(snapshot), this.#credentials);
  }

  isFor(state: ClientState, answers: unknown[], credentials: Credentials): boolean {
    const { accessKeyId, secretAccessKey, sessionToken } = this.#credentials;
    return (
      state === this.#state &&
      credentials?.accessKeyId === accessKeyId &&
      credentials?.secretAccessKey === secretAccessKey &&
      credentials?.sessionToken === sessionToken &&
      answers.every((answer, at) => comparable(answer) === this.#answers[at])
    );
  }

  get(call: Call): Verdict | Promise<Verdict> {
    if (this.#last && haveOneShape(this.#last.call, call)) return this.#last.verdict;
    const id = shapeId(call);
    const verdict = this.#verdicts.get(id) ?? this.#learn(id, call);
    this.#last = verdict instanceof Promise ? undefined : { call, verdict };
    return verdict;
  }

  #learn(id: string, call: Call): Promise<Verdict> {
    const verdicts = this.#verdicts;
    const learning = probe(this.#client, this.#credentials, call).then(
      (verdict) => {
        if (verdicts.has(id)) verdicts.set(id, verdict);
        return verdict;
      },
      () => {
        // The error may pass, so the next batch tries again.
        verdicts.delete(id);
        return SDK_FAILED;
      },
    );
    if (verdicts.size === CAPACITY) verdicts.delete(verdicts.keys().next().value as string);
    verdicts.set(id, learning);
    return learning;
  }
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

/** An endpoint is a new object each time. */
function comparable(answer: unknown): unknown {
  return typeof answer === 'object' ? JSON.stringify(answer) : answer;
}
