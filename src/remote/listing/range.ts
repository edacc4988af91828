import { HeldPage } from './held-page.js';
import { isBefore } from './key-order.js';
import type { Page, Position } from './page.js';

/** The objects of a page from `start` on. */
interface Piece {
  page: HeldPage;
  start: number;
}

/** A stretch of the listing with no gap in it, from a cut onwards. */
export class Range {
  /** Its keys come after this text, which need not be a key. */
  after: string;
  /** What has not been given yet. */
  pieces: Piece[] = [];
  /** The last page that had keys, given or not. */
  tail?: HeldPage;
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
    return this.tail?.last ?? this.after;
  }

  add({ objects, isFull, next }: Page): void {
    this.hasReply = true;
    this.isUncut = isFull;
    this.next = next;
    if (objects.length === 0) return;
    this.tail = new HeldPage(objects);
    this.pieces.push({ page: this.tail, start: 0 });
    // Or it would keep the page's text alive.
    if (next) next.lastKey = this.tail.last;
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
    const at = this.pieces.findIndex(({ page }) => !isBefore(page.last, earlier.reach));
    const piece = this.pieces[at];
    if (!piece || !earlier.tail || !earlier.next) return false;
    const [own, theirs] = [piece.page.keys(), earlier.tail.keys()];
    const end = own.indexOf(earlier.reach, piece.start) + 1;
    if (end === 0) return false;
    for (let back = 1; back <= Math.min(end, theirs.length); back++)
      if (own[end - back] !== theirs.at(-back)) return false;
    this.pieces = [...earlier.pieces, { page: piece.page, start: end }, ...this.pieces.slice(at + 1)];
    this.after = earlier.after;
    return true;
  }
}
