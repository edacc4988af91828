import type { Cancellation } from './cancellation.js';
import type { Slots } from './slots.js';

/** Maps `items`. Each lane queues for one slot at a time, so that a short job never waits behind all of a long one. */
export async function inLanes<T, Result>(
  items: readonly T[],
  lanes: number,
  slots: Slots,
  cancellation: Cancellation,
  work: (item: T) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = new Array(items.length);
  let next = 0;
  async function runLane(): Promise<void> {
    while (next < items.length) {
      const at = next++;
      cancellation.throwIfCancelled();
      results[at] = await slots.run(cancellation, () => work(items[at] as T));
    }
  }
  const running = Array.from({ length: Math.min(lanes, items.length) }, runLane);
  // Once one lane has failed, the others take no more.
  await cancellation.race(Promise.all(running)).finally(() => {
    next = items.length;
  });
  return results;
}
