import { leaveToSdk, type Request } from '../request.js';
import { FAST, type Fallback, isFallback, publish, type Route } from '../route.js';
import type { Client } from '../types.js';
import { type Call, readCall, requestOf } from './call.js';
import { type ClientState, currentState } from './client-state.js';
import { readOptions } from './options.js';
import { SDK_FAILED } from './proofs.js';
import type { Tenant } from './tenant.js';

/** A request that only the SDK can sign. */
interface SdkCall extends Request {
  outcome: Fallback;
}

export function signOne(client: Client, request: Request): Promise<string> {
  const call = readCall(request, readOptions(request.options));
  return isFallback(call) ? leaveToSdk(client, request, call) : settle(client, [call], finishOne);
}

/** The requests share their options. */
export function signMany(client: Client, requests: Request[]): Promise<string[]> {
  const options = readOptions(requests[0]?.options);
  const all = requests.map((request): Call | SdkCall => {
    const call = readCall(request, options);
    return isFallback(call) ? { ...request, outcome: call } : call;
  });
  const calls = all.filter((call) => 'operation' in call);
  const finishAll = (): string[] | Promise<string[]> => {
    const urls = all.map((call) => finish(client, call));
    return urls.every((url) => typeof url === 'string') ? urls : Promise.all(urls);
  };
  return calls.length === 0 ? Promise.resolve(finishAll()) : settle(client, calls, finishAll);
}

export async function findRoute(client: Client, request: Request): Promise<Route> {
  const call = readCall(request, readOptions(request.options));
  if (isFallback(call)) return call;
  return settle(client, [call], () => (typeof call.outcome === 'object' ? call.outcome : FAST));
}

/**
 * Gives each of one caller's calls its outcome. All of this runs in that caller's async context, where the
 * client's functions may answer otherwise than for the next caller. Each `await` here is paid for each URL.
 */
async function settle<T>(
  client: Client,
  calls: Call[],
  conclude: (client: Client, calls: Call[]) => T | Promise<T>,
): Promise<T> {
  const state = await currentState(client);
  let tenant: Tenant | Fallback | undefined = isFallback(state) ? state : undefined;
  const { providers, credentials } = state as ClientState;
  const answers: unknown[] = [];
  try {
    // By index, because V8 cannot do away with an iterator that lives across `await`.
    for (let at = 0; !tenant && at < providers.length; at++) answers.push(await providers[at]?.());
  } catch {
    tenant = SDK_FAILED;
  }
  // The SDK passes on an error from here as it is, and asking twice could mean a second prompt or time-out.
  tenant ??= (state as ClientState).tenantFor(answers, await credentials());
  if (isFallback(tenant)) for (const call of calls) call.outcome = tenant;
  else await tenant.sign(client, calls);
  return conclude(client, calls);
}

function finishOne(client: Client, calls: Call[]): string | Promise<string> {
  return finish(client, calls[0] as Call);
}

function finish(client: Client, call: Call | SdkCall): string | Promise<string> {
  if (typeof call.outcome !== 'string')
    return leaveToSdk(client, 'operation' in call ? requestOf(call) : call, call.outcome as Fallback);
  publish(FAST, call.input);
  return call.outcome;
}
