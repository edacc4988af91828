import { isRecord } from '../../checks.js';
import { type Fallback, isFallback } from '../route.js';
import type { Client } from '../types.js';
import type { Call } from './call.js';
import { ClientState } from './client-state.js';
import { signAlone, signTogether } from './recipe.js';
import { haveOneShape, RecipeBook, SDK_FAILED, shapeId, type Verdict } from './recipe-book.js';

interface Batch {
  calls: Call[];
  done: Promise<void>;
}

/** All that is kept for a client. It goes when the client does. */
interface Memory {
  open?: Batch;
  state?: ClientState;
  book?: RecipeBook;
}

type Group = [Call, ...Call[]];

const memories = new WeakMap<Client, Memory>();

/** The client's batch for this tick. When it is done, each call in it has an outcome. */
export function openBatch(client: Client): Batch {
  let memory = memories.get(client);
  if (!memory) {
    memory = {};
    // What is no client gets a batch too, and then the SDK's error.
    if (isRecord(client)) memories.set(client, memory);
  }
  if (!memory.open) {
    const calls: Call[] = [];
    memory.open = { calls, done: run(client, memory, calls) };
  }
  return memory.open;
}

async function run(client: Client, memory: Memory, calls: Call[]): Promise<void> {
  // The caller's synchronous code runs on, and may add calls, before this does.
  await undefined;
  memory.open = undefined;
  const answers: unknown[] = [];
  let { state } = memory;
  try {
    if (!state?.isCurrent(client)) state = memory.state = new ClientState(client);
    if (state.custom) return leaveToSdk(calls, state.custom);
    // By index, because V8 cannot do away with an iterator that lives across `await`.
    for (let at = 0; at < state.providers.length; at++) answers.push(await state.providers[at]?.());
  } catch {
    return leaveToSdk(calls, SDK_FAILED);
  }
  // The SDK passes on an error from here as it is, and asking twice could mean a second prompt or time-out.
  const credentials = await state.credentials();
  let { book } = memory;
  if (!book?.isFor(state, answers, credentials))
    book = memory.book = new RecipeBook(state, answers, credentials);
  if (calls.length === 1) await signGroup(book.get(calls[0] as Call), calls as Group);
  else await Promise.all(groupAlike(calls).map((group) => signGroup(book.get(group[0]), group)));
}

function leaveToSdk(calls: Call[], why: Fallback): void {
  for (const call of calls) call.outcome = why;
}

/** The calls of a group share a recipe, a lifetime and a signing time. */
function groupAlike(calls: Call[]): Group[] {
  const groups = new Map<string, Group>();
  let group: Group | undefined;
  for (const call of calls) {
    if (!group || !areAlike(group[0], call)) {
      const id = `${call.options.expiresIn} ${call.options.time} ${shapeId(call)}`;
      group = groups.get(id) ?? ([] as unknown as Group);
      groups.set(id, group);
    }
    group.push(call);
  }
  return [...groups.values()];
}

function areAlike(a: Call, b: Call): boolean {
  return (
    haveOneShape(a, b) && a.options.expiresIn === b.options.expiresIn && a.options.time === b.options.time
  );
}

function signGroup(verdict: Verdict | Promise<Verdict>, calls: Group): Promise<void> | void {
  if (verdict instanceof Promise) return verdict.then((learnt) => signGroup(learnt, calls));
  if (isFallback(verdict)) return leaveToSdk(calls, verdict);
  return calls.length === 1 ? signAlone(verdict, calls[0]) : signTogether(verdict, calls);
}
