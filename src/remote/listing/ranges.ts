import { refusalBehind } from '../requests/refusals.js';
import { cutsIn } from './cuts.js';
import { isBefore, isInOrder } from './key-order.js';
import type { ListedObject, Page } from './page.js';
import type { Pager } from './pager.js';
import { Range } from './range.js';

// Both in pages held from the head on, for each request that may be under way. Within the first, ranges go on.
// Beyond the second they are given up, or far ranges would fill the memory and leave none for the near ones.
const PAGES_AHEAD = 4;
const PAGES_HELD = 6;
/** A cut costs one request that page after page would not send. After these, each page earns one. */
const FREE_CUTS = 12;
/** In pages. The head waits at a cut that gets no reply, until its retries are used up. */
const COST_OF_FAILED_CUT = 50;

/** Lists the keys after a full page in ranges side by side, and gives them in order. */
export class Ranges {
  lastGiven?: string;
  readonly #pager: Pager;
  /** In order. The first is the head, whose keys can be given. */
  readonly #ranges = [new Range('')];
  #underWay = 0;
  #cutsLeft = FREE_CUTS;
  #isOddStore = false;
  #failure?: { error: unknown };
  #wake = (): void => {};

  constructor(pager: Pager, first: Page) {
    this.#pager = pager;
    this.#ranges[0]?.add(first);
  }

  /** Returns false if the store turns out not to list ranges as it should. */
  async *pages(): AsyncGenerator<ListedObject[], boolean> {
    while (!this.#isOddStore) {
      const head = this.#ranges[0] as Range;
      const piece = head.pieces.shift();
      this.#advance();
      if (piece) {
        this.lastGiven = piece.page.last;
        yield piece.page.objects().slice(piece.start);
      } else if (this.#failure) throw this.#failure.error;
      else if (!head.next) return true;
      else
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
    }
    return false;
  }

  /** Requests go first to the ranges that there are and then to new ones, both nearest the head first. */
  #advance(): void {
    if (this.#isOddStore || this.#failure) return;
    const { concurrency, limit } = this.#pager.client;
    const open: Range[] = [];
    let held = 0;
    for (const [at, range] of this.#ranges.entries()) {
      const next = this.#ranges[at + 1];
      held += range.pieces.length + Number(range.isBusy);
      if (at > 0 && held > PAGES_HELD * concurrency) this.#ranges.length = at;
      else if (held < PAGES_AHEAD * concurrency && range.next && !(next && range.meets(next)))
        open.push(range);
    }
    for (const range of open) if (!range.isBusy && this.#underWay < limit) void this.#fetch(range);
    for (const range of open) this.#cut(range, Math.floor(Math.min(limit - this.#underWay, this.#cutsLeft)));
  }

  #cut(range: Range, most: number): void {
    if (!range.isUncut || most < 1) return;
    range.isUncut = false;
    const at = this.#ranges.indexOf(range) + 1;
    const gap = { first: range.tail?.first ?? '', last: range.reach, bound: this.#ranges[at]?.after };
    const added = cutsIn(gap, this.#pager.prefix)
      .slice(0, most)
      .sort((a, b) => (isBefore(a, b) ? -1 : 1))
      .map((cut) => new Range(cut));
    this.#cutsLeft -= added.length;
    this.#ranges.splice(at, 0, ...added);
    for (const one of added) void this.#fetch(one);
  }

  async #fetch(range: Range): Promise<void> {
    range.isBusy = true;
    this.#underWay++;
    try {
      this.#receive(range, await this.#pager.page(range.next));
    } catch (error) {
      this.#fail(range, error);
    }
    range.isBusy = false;
    this.#underWay--;
    this.#join();
    this.#advance();
    this.#wake();
  }

  #receive(range: Range, page: Page): void {
    const { objects } = page;
    const at = this.#ranges.indexOf(range);
    this.#isOddStore ||= !isInOrder(objects, range.reach);
    if (at === -1) return;
    range.add(page);
    const bound = this.#ranges[at + 1]?.after;
    const own = objects.findLastIndex(({ key }) => bound === undefined || !isBefore(bound, key)) + 1;
    if (page.isFull) this.#cutsLeft += own / objects.length;
  }

  /** A refusal may concern ranges alone, which page after page will show. Other faults matter only at the head. */
  #fail(range: Range, error: unknown): void {
    const at = this.#ranges.indexOf(range);
    if (!range.hasReply) this.#cutsLeft -= COST_OF_FAILED_CUT;
    if (refusalBehind(error)) this.#isOddStore = true;
    else if (at === 0) this.#failure = { error };
    else if (at > 0) this.#ranges.splice(at, 1);
  }

  #join(): void {
    const ranges = this.#ranges;
    for (let at = 0; at < ranges.length - 1; ) {
      const [range, next] = [ranges[at] as Range, ranges[at + 1] as Range];
      if (!range.meets(next) || (range.next && !next.hasReply)) at++;
      else ranges.splice(next.takeOver(range) ? at : at + 1, 1);
    }
  }
}
