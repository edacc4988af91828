import { giveWay, isOverBudget } from './budget.js';
import type { Cancellation } from './cancellation.js';

/** Lets a fixed number run at once, and the rest in order of arrival. */
export class Slots {
  readonly #size: number;
  readonly #waiting = new Set<() => void>();
  /** A new iterator would first skip every entry that has been deleted, which makes a long queue quadratic. */
  readonly #order = this.#waiting.values();
  #taken = 0;

  constructor(size: number) {
    this.#size = size;
  }

  get taken(): number {
    return this.#taken;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  async run<T>(cancellation: Cancellation, work: () => Promise<T>): Promise<T> {
    const mustWait = this.#taken === this.#size;
    if (mustWait) await this.#wait(cancellation);
    else this.#taken++;
    try {
      // Each piece of work that ends starts the next, so a long queue could hold the event loop.
      if (mustWait && isOverBudget()) await giveWay();
      return await work();
    } finally {
      if (this.#waiting.size > 0) this.#order.next().value?.();
      else this.#taken--;
    }
  }

  #wait(cancellation: Cancellation): Promise<void> {
    return new Promise((resolve, reject) => {
      const enter = (): void => {
        this.#waiting.delete(enter);
        stopListening();
        resolve();
      };
      this.#waiting.add(enter);
      const stopListening = cancellation.onCancel((error) => {
        this.#waiting.delete(enter);
        reject(error);
      });
    });
  }
}

/** Slots for each length of job, in steps of eight times, so that no job waits for one that is far longer. */
export class SlotsByLength {
  readonly #sizeFor: (longestMs: number) => number;
  readonly #steps: Slots[] = [];

  constructor(sizeFor: (longestMs: number) => number) {
    this.#sizeFor = sizeFor;
  }

  of(jobMs: number): Slots {
    const step = Math.ceil(Math.log2(Math.max(1, jobMs)) / 3);
    this.#steps[step] ??= new Slots(this.#sizeFor(8 ** step));
    return this.#steps[step];
  }

  all(): Slots[] {
    return Object.values(this.#steps);
  }
}
