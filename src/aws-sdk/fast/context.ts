import { AsyncResource } from 'node:async_hooks';
import { isPromise } from 'node:util/types';

// Asking a client's functions for each call takes longer than signing it. Calls may share the answers only if no
// function could tell them apart. Node has two ways to carry a context across `await`: hooks on every promise, and
// a frame that it keeps with each task. No API shows either, so this trusts only the versions that the tests of
// tenants have run on. Anywhere else each call asks for itself.

const NEWEST_KNOWN_NODE = 26;

function newResource(): Record<symbol, unknown> {
  return new AsyncResource('signpool', { requireManualDestroy: true }) as unknown as Record<symbol, unknown>;
}

const symbols = Object.getOwnPropertySymbols(newResource());
const ASYNC_ID = symbols.find(({ description }) => description === 'async_id_symbol');
const FRAME = symbols.find(({ description }) => description === 'context_frame');

function isKnownRuntime(): boolean {
  const { node, bun, deno } = process.versions;
  const major = Number.parseInt(node, 10);
  return !bun && !deno && (FRAME ? major <= NEWEST_KNOWN_NODE : major === 20);
}

const isKnown = isKnownRuntime();

/** Two results are `===` only if the callers' async contexts are the same. */
export function currentContext(): unknown {
  const promise = Promise.resolve();
  // A library that replaces Promise, as zone.js does, hides the hooks and may carry a context of its own.
  if (!isKnown || !ASYNC_ID || !isPromise(promise)) return Number.NaN;
  // Hooks give every promise an id, and what they carry cannot be seen.
  if (ASYNC_ID in promise) return Number.NaN;
  return FRAME && newResource()[FRAME];
}
