import { after } from '../../clock.js';
import { type Fallback, fallback } from '../route.js';
import type { Recipe } from './recipe.js';

// What the SDK has shown for one client holds for its equals. Nothing here holds a client or a credential.

export type Verdict = Recipe | Fallback;

export const SDK_FAILED = fallback('error', 'The SDK threw an error for this client or this shape of call.');
const UNREPAID = fallback(
  'unrepaid',
  'Too many calls have each had a client or a shape unlike any before, so checking them has not repaid.',
);
const TOO_SLOW = fallback('error', 'The SDK did not finish a check in time.');

/** A check runs the functions of one client, which may hang, and the calls of its equals wait for it. */
const LONGEST_WAIT_MS = 1000;
const MOST_PROOFS = 4096;
const proofs = new Map<string, Verdict | Promise<Verdict>>();

// A check takes about as long as two calls of the SDK, and is paid for by the calls that checks have saved.
// So a program whose every call needs one is not slowed down for long. The unit is a call of the SDK.
const CHECK_COST = 2;
const MOST_SAVINGS = CHECK_COST * MOST_PROOFS;
/** Lets a check through now and then, because the calls may have become steady. */
const EARNED_BY_WAITING = 1 / 32;
let savings = 32 * CHECK_COST;

export function recordSavings(calls: number): void {
  savings = Math.min(savings + calls, MOST_SAVINGS);
}

/** The oldest entry makes room. */
export function setBounded<V>(map: Map<string, V>, key: string, value: V, capacity: number): void {
  if (map.set(key, value).size > capacity) map.delete(map.keys().next().value as string);
}

/** `calls` are waiting for it. */
export function findProof(
  id: string,
  calls: number,
  check: () => Promise<Verdict>,
): Verdict | Promise<Verdict> {
  const known = proofs.get(id);
  if (known) return known;
  if (savings < CHECK_COST && calls <= CHECK_COST) {
    savings += EARNED_BY_WAITING;
    return UNREPAID;
  }
  savings = Math.max(savings - CHECK_COST, -CHECK_COST);
  const checking = new Promise<Verdict>((resolve) => {
    // What went wrong may pass, so the next call tries again.
    const giveUp = (why: Fallback): void => {
      if (proofs.get(id) === checking) proofs.delete(id);
      resolve(why);
    };
    const keep = (verdict: Verdict): void => {
      setBounded(proofs, id, verdict, MOST_PROOFS);
      resolve(verdict);
    };
    const stopWaiting = after(LONGEST_WAIT_MS, () => giveUp(TOO_SLOW));
    check()
      .then(keep, () => giveUp(SDK_FAILED))
      .finally(stopWaiting);
  });
  setBounded(proofs, id, checking, MOST_PROOFS);
  return checking;
}
