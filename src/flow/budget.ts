import { nextTurn, now } from '../clock.js';

// All work on a thread shares one budget between two turns of its event loop, however many calls it comes from.

const BUDGET_MS = 2;

const line = new Set<() => void>();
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
  return new Promise((resolve) => {
    if (line.add(resolve).size === 1) void serveLine();
  });
}

/** Other work waits for this thread. */
export function isCrowded(): boolean {
  return line.size > 1;
}

async function serveLine(): Promise<void> {
  for (const goOn of line) {
    while (isOverBudget()) await stretch?.turn;
    goOn();
    // The slice runs now, so that its time counts before the next is let go.
    await undefined;
    line.delete(goOn);
  }
}
