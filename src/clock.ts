import { scheduler } from 'node:timers/promises';

// Real time, also in a test that fakes it. Fake timers replace the globals, the functions of node:timers and
// `performance.now`, often before we are loaded, and nothing of ours would go on until the test moved its clock.
// They leave `process.uptime` and the scheduler's class alone. Only dates follow the faked `Date`.

/** node:test hides the class's `wait` behind one of its own. Bun's scheduler has no class. */
const wait: typeof scheduler.wait = Object.getPrototypeOf(scheduler).wait ?? scheduler.wait;

/** Milliseconds since the process began, for measuring how long something takes. */
export function now(): number {
  return process.uptime() * 1000;
}

/** Resolves once timers and I/O have had a turn. Work that merely takes long calls `giveWay` instead. */
export function nextTurn(): Promise<void> {
  return scheduler.yield();
}

/** Returns a function that calls it off. With `ref: false` the process may end meanwhile. */
export function after(milliseconds: number, action: () => void, { ref = true } = {}): () => void {
  const controller = new AbortController();
  wait.call(scheduler, milliseconds, { signal: controller.signal, ref }).then(action, () => {});
  // Any reason spares the making of a DOMException.
  return () => controller.abort(null);
}

/** Keeps the process alive until the function that it returns is called. */
export function keepAlive(): () => void {
  return after(2 ** 31 - 1, () => {});
}
