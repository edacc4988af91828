import { isFallback } from '../route.js';
import type { Client } from '../types.js';
import { type Call, leaveAll } from './call.js';
import { currentState } from './client-state.js';
import { currentContext } from './context.js';
import { SDK_FAILED } from './proofs.js';

/** The calls that one async context makes of one client in one tick. */
interface Caller {
  context: unknown;
  calls: Call[];
  done: Promise<void>;
}

type Reading = ReturnType<typeof currentState>;

/** The latest caller of each client in this tick. */
const callers = new Map<Reading, Caller>();

/** Each call that is added to `calls` at once has an outcome when `done` resolves. */
export function callerOf(client: Client): Caller {
  const [reading, context] = [currentState(client), currentContext()];
  const latest = callers.get(reading);
  if (latest && latest.context === context) return latest;
  const calls: Call[] = [];
  const caller = { context, calls, done: settle(client, reading, calls) };
  callers.set(reading, caller);
  return caller;
}

/** All of this runs in the caller's context, where the client's functions may answer otherwise than for the next. */
async function settle(client: Client, reading: Reading, calls: Call[]): Promise<void> {
  const state = await reading;
  callers.delete(reading);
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
  if (isFallback(tenant)) leaveAll(calls, tenant);
  else await tenant.sign(client, calls);
}
