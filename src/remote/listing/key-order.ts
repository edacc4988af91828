import type { ListedObject } from './page.js';

const FROM_SURROGATES = /[\ud800-\uffff]/;

/** In the order of their UTF-8, which is that of JavaScript's UTF-16 below the surrogates. */
export function isBefore(a: string, b: string): boolean {
  return FROM_SURROGATES.test(a) && FROM_SURROGATES.test(b)
    ? Buffer.compare(Buffer.from(a), Buffer.from(b)) < 0
    : a < b;
}

/** Each key comes after the one before it, and the first comes after `after`. */
export function isInOrder(objects: readonly ListedObject[], after = ''): boolean {
  let previous = after;
  for (const { key } of objects) {
    if (!isBefore(previous, key)) return false;
    previous = key;
  }
  return true;
}
