import { isBefore } from './key-order.js';
import type { ListedObject, Page, Position } from './page.js';

/** A stretch of the listing with no gap in it, from a cut onwards. */
export class Range {
  /** Its keys come after this text, which need not be a key. */
  after: string;
  /** Those not yet given. */
  pages: ListedObject[][] = [];
  /** The last page that had keys, given or not. */
  tail: ListedObject[] = [];
  /** Left out once the listing has ended. */
  next?: Position;
  isBusy = false;
  hasReply = false;
  /** No cuts have been made ahead of its last page. */
  isUncut = false;

  constructor(after: string) {
    this.after = after;
    this.next = { after };
  }

  /** How far it has come. */
  get reach(): string {
    return this.tail.at(-1)?.key ?? this.after;
  }

  add({ objects, isFull, next }: Page): void {
    this.hasReply = true;
    this.isUncut = isFull;
    this.next = next;
    if (objects.length === 0) return;
    this.pages.push(objects);
    this.tail = objects;
  }

  /** It has run into the next range, or has left nothing for it. */
  meets(next: Range): boolean {
    return !this.next || isBefore(next.after, this.reach);
  }

  /**
   * Takes the place of the range before it, if both gave the same keys where they overlap. So it is the store that
   * says they fit, and no comparison of ours.
   */
  takeOver(earlier: Range): boolean {
    const { tail, reach } = earlier;
    const at = this.pages.findIndex((page) => !isBefore(page.at(-1)?.key ?? '', reach));
    if (at === -1 || !earlier.next) return false;
    const start = this.pages.slice(0, at + 1).flat();
    const shared = start.findIndex(({ key }) => key === reach) + 1;
    if (shared === 0) return false;
    for (let back = 1; back <= Math.min(shared, tail.length); back++)
      if (start.at(shared - back)?.key !== tail.at(-back)?.key) return false;
    this.pages = [...earlier.pages, start.slice(shared), ...this.pages.slice(at + 1)];
    this.after = earlier.after;
    return true;
  }
}
