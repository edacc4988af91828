import { encodeComponent } from '../../engines/percent-encoding.js';
import { compareText, type Pair } from '../parameter.js';
import type { Provider } from '../provider.js';
import { attachment } from './content-disposition.js';
import { badEntry, forEachEntry } from './entries.js';

const DISPOSITION = 'response-content-disposition';

export function readQuery(provider: Provider, query: unknown, downloadAs: unknown): Pair[] {
  const pairs: Pair[] = [];
  if (query !== undefined) {
    forEachEntry('query', query, (name, values) => {
      if (name === '') throw badEntry('query', name, 'has no name');
      if (provider.reservedQuery.has(name.toLowerCase())) {
        throw badEntry('query', name, 'collides with a signing parameter');
      }
      if (name === DISPOSITION && downloadAs !== undefined)
        throw badEntry('query', name, ({ option }) => `collides with ${option('downloadAs')}`);
      // Sorted now, because a template's placeholders keep the order that they were given in.
      for (const value of values.length === 1 ? values : values.toSorted(byEncoding))
        pairs.push([name, value]);
    });
  }
  const all = downloadAs === undefined ? pairs : withDisposition(pairs, downloadAs);
  return provider.readQuery?.(all) ?? all;
}

function withDisposition(pairs: Pair[], downloadAs: unknown): Pair[] {
  const disposition: Pair = [DISPOSITION, attachment(downloadAs)];
  // An array that has been pushed to keeps room for sixteen more, and there is one of these an item.
  return pairs.length === 0 ? [disposition] : [...pairs, disposition];
}

function byEncoding(a: string, b: string): number {
  return compareText(encodeComponent(a), encodeComponent(b));
}
