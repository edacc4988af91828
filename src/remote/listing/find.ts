import type { Client } from '../requests/client.js';
import { refusalBehind } from '../requests/refusals.js';
import { isInOrder } from './key-order.js';
import type { ListedObject } from './page.js';
import { Pager } from './pager.js';
import { listPages } from './pages.js';

/** Looks one key up by listing it, which unlike a HEAD gives the reason for a refusal. */
export async function findListed(client: Client, key: string): Promise<ListedObject | undefined> {
  try {
    return await findUnder(new Pager(client, key), key);
  } catch (error) {
    // A directory bucket lists only whole folders.
    if (refusalBehind(error)?.status !== 400) throw error;
    return findUnder(new Pager(client, key.slice(0, key.lastIndexOf('/') + 1)), key);
  }
}

async function findUnder(pager: Pager, key: string): Promise<ListedObject | undefined> {
  const isIt = (object: ListedObject): boolean => object.key === key;
  const { objects, isFull, next } = await pager.page();
  // In order, a key comes before all that begin with it.
  const isSettled = !next || objects.some(isIt) || (isFull && pager.prefix === key && isInOrder(objects));
  if (isSettled) return objects.find(isIt);
  for await (const page of listPages(pager)) if (page.some(isIt)) return page.find(isIt);
  return undefined;
}
