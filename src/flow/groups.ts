import { nextTurn, now } from '../clock.js';
import { describe, SignpoolError } from '../errors.js';
import { giveWay, isOverBudget } from './budget.js';
import type { Cancellation } from './cancellation.js';
import type { Cursor, Source } from './cursor.js';

/** A source that never lets the event loop turn has its group cut short after this long. */
const GATHER_MS = 10;
/** An array is taken whole at the call, unless that would stall the event loop: a longer one is pulled like any source. */
const MOST_TAKEN_AT_ONCE = 10_000;

export interface Grouping<T, R> {
  size: number;
  /** Turns an item into a value of our own, before the source or its owner can change it. */
  read(item: T): R;
}

/** Groups that wait to be asked for. */
export type Groups<R> = (cancellation: Cancellation) => AsyncGenerator<R[]>;

export function* slices<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/** Reads in place, which costs an array of plain strings no second copy. */
export function readEach<T, R>(ownCopy: T[], read: (item: T) => R): R[] {
  const rows = ownCopy as unknown[] as R[];
  for (let at = 0; at < ownCopy.length; at++) rows[at] = read(ownCopy[at] as T);
  return rows;
}

/** Reads groups of up to `size`. When the source pauses, or fails, what it has given so far goes out first. */
export function openGroups<T, R>(cursor: Cursor<T>, grouping: Grouping<T, R>): Groups<R> {
  return Array.isArray(cursor.source) ? arrayGroups(cursor.source, grouping) : pulledGroups(cursor, grouping);
}

function pulledGroups<T, R>(cursor: Cursor<T>, grouping: Grouping<T, R>): Groups<R> {
  return async function* (cancellation) {
    const gatherer = new Gatherer(cursor, grouping, cancellation);
    for (;;) {
      if (isOverBudget()) await giveWay();
      cancellation.throwIfCancelled();
      const group = await cancellation.race(gatherer.take());
      if (group.length === 0) return;
      yield group;
    }
  };
}

/** For a source that yields arrays of items. A long one is cut into groups, and short ones are not joined. */
export function openPages<T, R>(cursor: Cursor<readonly T[]>, { size, read }: Grouping<T, R>): Groups<R> {
  const readPage = (page: readonly T[]): R[] => {
    if (Array.isArray(page)) return readEach(page.slice(), read);
    throw new SignpoolError('INVALID_INPUT', `A paged source yields arrays, not ${describe(page)}.`);
  };
  const taken = arePagesFew(cursor.source) ? cursor.source.map(readPage) : undefined;
  const pulled = pulledGroups(cursor, { size: 1, read: readPage });
  return async function* (cancellation) {
    for await (const [page = []] of taken ? slices(taken, 1) : pulled(cancellation))
      yield* slices(page, Math.ceil(page.length / Math.ceil(page.length / size)));
  };
}

function arePagesFew<T>(source: Source<readonly T[]>): source is (readonly T[])[] {
  if (!Array.isArray(source) || source.length > MOST_TAKEN_AT_ONCE) return false;
  // What is no page is refused when its turn comes, and a hole is none.
  const lengths = Array.from(source, (page) => (Array.isArray(page) ? page.length : Number.NaN));
  return lengths.reduce((sum, length) => sum + length, 0) <= MOST_TAKEN_AT_ONCE;
}

function arrayGroups<T, R>(source: readonly T[], { size, read }: Grouping<T, R>): Groups<R> {
  const taken = source.length <= MOST_TAKEN_AT_ONCE ? readEach(source.slice(), read) : undefined;
  return async function* () {
    if (taken) yield* slices(taken, size);
    else for (const items of slices(source, size)) yield readEach(items, read);
  };
}

class Gatherer<T, R> {
  readonly #cursor: Cursor<T>;
  readonly #size: number;
  readonly #read: (item: T) => R;
  readonly #cancellation: Cancellation;
  #items: R[] = [];
  #firstItemAt = 0;
  #end?: { error?: unknown };
  #wake = (): void => {};

  constructor(cursor: Cursor<T>, { size, read }: Grouping<T, R>, cancellation: Cancellation) {
    this.#cursor = cursor;
    this.#size = size;
    this.#read = read;
    this.#cancellation = cancellation;
  }

  /** Empty only at the end. */
  async take(): Promise<R[]> {
    if (!this.#cursor.isAsync) this.#gatherAtOnce();
    else if (!this.#end && this.#items.length < this.#size) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        if (this.#items.length > 0) void nextTurn().then(resolve);
        if (!this.#cursor.isWaiting) void this.#gatherAsTheyCome();
      });
    }
    const items = this.#items;
    this.#items = [];
    if (items.length === 0 && this.#end && 'error' in this.#end) throw this.#end.error;
    return items;
  }

  #gatherAtOnce(): void {
    const iterator = this.#cursor.iterator as Iterator<T>;
    try {
      while (!this.#end && this.#accept(iterator.next()));
    } catch (error) {
      this.#end = { error };
    }
  }

  async #gatherAsTheyCome(): Promise<void> {
    const cursor = this.#cursor;
    cursor.isWaiting = true;
    try {
      while (this.#accept(await cursor.iterator.next())) {
        if (this.#items.length === 1) void nextTurn().then(this.#wake);
      }
    } catch (error) {
      this.#end = { error };
    }
    cursor.isWaiting = false;
    this.#wake();
  }

  /** Tells whether to read on. */
  #accept(step: IteratorResult<T>): boolean {
    if (step.done) {
      this.#end = {};
      this.#cursor.markEnded();
      return false;
    }
    const count = this.#items.push(this.#read(step.value));
    if (count === 1) this.#firstItemAt = now();
    // The clock costs more than an item, so it is read each time the count doubles.
    const isOverdue = (count & (count - 1)) === 0 && now() - this.#firstItemAt > GATHER_MS;
    return count < this.#size && !isOverdue && !this.#cancellation.isCancelled;
  }
}
