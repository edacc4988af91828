import { channel } from 'node:diagnostics_channel';
import type { Fields } from './types.js';

export type FallbackReason =
  | 'command'
  | 'field'
  | 'option'
  | 'middleware'
  | 'client'
  | 'trace'
  | 'mismatch'
  | 'refused'
  | 'error'
  | 'first'
  | 'unrepaid'
  | 'mock';

/** The message holds names, and never a value. */
export interface Fallback {
  path: 'sdk';
  reason: FallbackReason;
  message: string;
}

/** Who signs a call, and if it is the SDK, why. */
export type Route = { path: 'fast' } | Fallback;

/** Published on the diagnostics channel `signpool:aws-sdk` for each call. */
export type RouteEvent = Route & { bucket: unknown; key: unknown };

const routes = channel('signpool:aws-sdk');

export const FAST: Route = Object.freeze({ path: 'fast' });

export function fallback(reason: FallbackReason, message: string): Fallback {
  return Object.freeze({ path: 'sdk', reason, message });
}

export function isFallback<T extends object>(value: T | Fallback): value is Fallback {
  return 'reason' in value;
}

export function publish(route: Route, input: unknown): void {
  if (!routes.hasSubscribers) return;
  const { Bucket: bucket, Key: key } = (input ?? {}) as Fields;
  routes.publish({ ...route, bucket, key } satisfies RouteEvent);
}
