/** A request's turn to be under way. */
export interface Turn {
  /** Says whether the fault was ours: the store was overloaded, and other requests were under way. */
  end(isOverloaded: boolean): boolean;
}

/** Limits the requests under way as TCP does: to half when the store is overloaded, and then slowly up again. */
export class Throttle {
  readonly #most: number;
  readonly #waiting = new Set<() => void>();
  #limit: number;
  #underWay = 0;
  #begun = 0;
  /** Those begun before the limit was last lowered say nothing about the new one. */
  #begunAtLowering = 0;

  constructor(most: number) {
    this.#most = most;
    this.#limit = most;
  }

  get limit(): number {
    return Math.floor(this.#limit);
  }

  turn(): Promise<Turn> {
    return new Promise((resolve) => {
      this.#waiting.add(() => resolve(this.#begin()));
      this.#admit();
    });
  }

  #admit(): void {
    for (const begin of this.#waiting) {
      if (this.#underWay >= this.limit) return;
      this.#waiting.delete(begin);
      begin();
    }
  }

  #begin(): Turn {
    const number = ++this.#begun;
    const beganAlone = ++this.#underWay === 1;
    return {
      end: (isOverloaded) => {
        const wasAlone = beganAlone && number === this.#begun;
        if (!isOverloaded) this.#limit = Math.min(this.#most, this.#limit + 1 / this.#limit);
        else if (number > this.#begunAtLowering) {
          this.#limit = Math.max(1, Math.min(this.#limit, this.#underWay) / 2);
          this.#begunAtLowering = this.#begun;
        }
        this.#underWay--;
        this.#admit();
        return isOverloaded && !wasAlone;
      },
    };
  }
}
