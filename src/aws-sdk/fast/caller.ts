import { isFallback } from '../route.js';
import type { Client } from '../types.js';
import { type Call, leaveAll } from './call.js';
import { ClientState, currentState } from './client-state.js';
import { currentContext } from './context.js';
import { SDK_FAILED } from './proofs.js';

/** The calls that one async context makes of one client in one tick. */
interface Caller {
  context: unknown;
  calls: Call[];
  done: Promise<void>;
}

/** The latest caller of each client in this tick. */
const callers = new Map<Client, Caller>();

/** Each call that is added to `calls` at once has an outcome when `done` resolves. */
export function callerOf(client: Client): Caller {
  const context = currentContext();
  const latest = callers.get(client);
  if (latest && latest.context === context) return latest;
  const calls: Call[] = [];
  const caller = { context, calls, done: settle(client, calls) };
  callers.set(client, caller);
  return caller;
}

/**
 * All of this runs in the caller's context. There the client's functions may answer otherwise than for the next,
 * and so may the client itself, if it is a proxy or has getters.
 */
async function settle(client: Client, calls: Call[]): Promise<void> {
  // The client is read after the last call of the tick.
  await undefined;
  callers.delete(client);
  const reading = currentState(client);
  const state = reading instanceof ClientState ? reading : await reading;
  if (isFallback(state)) return leaveAll(calls, state);
  const answers: unknown[] = [];
  try {
    // By index, because V8 cannot do away with an iterator that lives across `await`.
    for (let at = 0; at < state.providers.length; at++) answers.push(await state.providers[at]?.());
  } catch {
    return leaveAll(calls, SDK_FAILED);
  }
  // The SDK passes on an error from here as it is, and asking twice could mean a second prompt or time-out.
  const tenant = state.tenantFor(answers, await state.credentials());
  if (isFallback(tenant)) return leaveAll(calls, tenant);
  await tenant.sign(client, calls);
  // A check fails if the client has gained a setting, which takes too long to look for before each batch.
  if (calls.some(({ outcome }) => outcome === SDK_FAILED)) state.discard();
}
