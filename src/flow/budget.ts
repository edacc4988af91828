import { nextTurn, now } from '../clock.js';

// All work on a thread shares one budget between two turns of its event loop, however many calls it comes from.

const BUDGET_MS = 2;
const NEXT_MICROTASK = Promise.resolve();

const line = new Set<() => void>();
/** Kept, as in Slots, because a new iterator would skip all who have left. */
const lineOrder = line.values();
/** A slice has been let go and has not run yet, or the line waits for a turn. */
let isServing = false;
/** From the first work after a turn until the next turn. */
let stretch: { endsAt: number; turn: Promise<void> } | undefined;

function endStretch(): void {
  stretch = undefined;
}

/** For steps too small to `giveWay` before each. Work that awaits anything after asking must ask again. */
export function isOverBudget(): boolean {
  stretch ??= { endsAt: now() + BUDGET_MS, turn: nextTurn().then(endStretch) };
  return now() > stretch.endsAt;
}

/** Await this before each slice of work. Slices go in order of arrival, and wait for a turn once the budget is spent. */
export function giveWay(): Promise<void> {
  const mustQueue = isServing || isOverBudget();
  if (!isServing) void NEXT_MICROTASK.then(serveNext);
  isServing = true;
  return mustQueue ? new Promise((resolve) => line.add(resolve)) : NEXT_MICROTASK;
}

/** Other work waits for this thread. */
export function isCrowded(): boolean {
  return line.size > 0;
}

/** One slice a microtask, so that the time of each counts before the next is let go. */
function serveNext(): void {
  if (line.size === 0) isServing = false;
  else if (isOverBudget()) void stretch?.turn.then(serveNext);
  else {
    const goOn = lineOrder.next().value as () => void;
    line.delete(goOn);
    goOn();
    void NEXT_MICROTASK.then(serveNext);
  }
}
