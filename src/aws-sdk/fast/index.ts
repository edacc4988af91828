import { leaveToSdk, type Request } from '../request.js';
import { FAST, type Fallback, isFallback, publish, type Route } from '../route.js';
import type { Client } from '../types.js';
import { type Call, readCall, requestOf } from './call.js';
import { callerOf } from './caller.js';
import { Options } from './options.js';

/** A request that only the SDK can sign. */
interface SdkCall extends Request {
  outcome: Fallback;
}

export function signOne(client: Client, request: Request): Promise<string> {
  const call = readCall(request, new Options(request.options));
  if (isFallback(call)) return leaveToSdk(client, request, call);
  // What is left to the SDK holds up nobody else.
  return submit(client, [call]).then(() => finish(client, call));
}

/** The requests share their options. */
export function signMany(client: Client, requests: Request[]): Promise<string[]> {
  const options = new Options(requests[0]?.options);
  const calls = requests.map((request): Call | SdkCall => {
    const call = readCall(request, options);
    return isFallback(call) ? { ...request, outcome: call } : call;
  });
  return finishAll(client, calls);
}

async function finishAll(client: Client, calls: (Call | SdkCall)[]): Promise<string[]> {
  const ours = calls.filter((call) => 'operation' in call);
  if (ours.length > 0) await submit(client, ours);
  const urls = calls.map((call) => finish(client, call));
  return urls.every((url) => typeof url === 'string') ? urls : Promise.all(urls);
}

export async function findRoute(client: Client, request: Request): Promise<Route> {
  const call = readCall(request, new Options(request.options));
  if (isFallback(call)) return call;
  await submit(client, [call]);
  return typeof call.outcome === 'object' ? call.outcome : FAST;
}

function submit(client: Client, calls: Call[]): Promise<void> {
  const caller = callerOf(client);
  for (const call of calls) caller.calls.push(call);
  return caller.done;
}

function finish(client: Client, call: Call | SdkCall): string | Promise<string> {
  if (typeof call.outcome !== 'string')
    return leaveToSdk(client, 'operation' in call ? requestOf(call) : call, call.outcome as Fallback);
  publish(FAST, call.input);
  return call.outcome;
}
