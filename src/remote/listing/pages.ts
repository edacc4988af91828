import { SignpoolError } from '../../errors.js';
import { quietly } from '../../flow/in-order.js';
import { invalidResponse } from '../requests/faults.js';
import { isInOrder } from './key-order.js';
import type { ListedObject, Page, Position } from './page.js';
import type { Pager } from './pager.js';
import { Ranges } from './ranges.js';

/**
 * Yields what page after page would. From a full page on, ranges are listed side by side for as long as the store
 * keeps its keys in order. Once it does not, the listing is taken up again after that page.
 */
export async function* listPages(pager: Pager): AsyncGenerator<ListedObject[]> {
  const circles = new CircleWatch(pager);
  let mayCut = pager.client.concurrency > 1;
  /** The ranges have given every key up to this one. */
  let givenUpTo: string | undefined;
  let from: Position | undefined = {};
  let coming: Promise<Page> | undefined;
  while (from) {
    const page: Page = await (coming ?? pager.page(from));
    if (circles.endsAt(page, from)) break;
    const { objects, isFull, next } = page;
    const before = from.lastKey;
    from = next;
    mayCut &&= pager.canStartAfter && isInOrder(objects, before);
    if (mayCut && isFull && next && !next.isDoubtful) {
      [mayCut, coming] = [false, undefined];
      const ranges = new Ranges(pager, page);
      if (yield* ranges.pages()) return;
      if (ranges.lastGiven !== next.lastKey) givenUpTo = ranges.lastGiven;
      continue;
    }
    coming = next && quietly(pager.page(next));
    if (givenUpTo === undefined) {
      yield objects;
      continue;
    }
    const given = objects.findIndex(({ key }) => key === givenUpTo) + 1;
    // The ranges gave keys in order, so they left out any that is not.
    if (!isInOrder(given > 0 ? objects.slice(0, given) : objects, before)) break;
    if (given === 0) continue;
    givenUpTo = undefined;
    yield objects.slice(given);
  }
  if (givenUpTo === undefined) return;
  throw new SignpoolError(
    'INVALID_RESPONSE',
    ({ option }) =>
      `${pager.client.target.url}: the store lists other keys in ranges than page after page. Set ${option('concurrency')} to 1.`,
  );
}

/** A listing that has given a token before, or ended a page with the same key, would never end. */
class CircleWatch {
  readonly #pager: Pager;
  readonly #seen = new Set<string>();

  constructor(pager: Pager) {
    this.#pager = pager;
  }

  /** After a page that said it was the last, a circle is only the end. */
  endsAt({ objects, next }: Page, from: Position): boolean {
    const [lastKey, start] = [objects.at(-1)?.key, next?.token ?? next?.after];
    if (this.#isNew('key', lastKey) && this.#isNew('start', start)) return false;
    if (from.isDoubtful) return true;
    throw invalidResponse(this.#pager.client.target, 'the listing goes round in a circle.');
  }

  #isNew(kind: string, text: string | undefined): boolean {
    const { size } = this.#seen;
    // A copy, because a slice of the page's text would keep all of it alive.
    return text === undefined || this.#seen.add(Buffer.from(`${kind} ${text}`).toString()).size > size;
  }
}
