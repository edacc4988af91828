import { expect, it } from 'vitest';
import { oddStore } from '../remote/odd-store.js';
import { checkRandomListings } from '../remote/random-listings.js';

it.each([1, 2, 3, 4, 5, 6])(
  'lists random keys on odd stores as page after page does: seed %i',
  async (seed) => {
    expect(await checkRandomListings(seed, 100)).toBeGreaterThan(30);
  },
);

it('ends a listing that gives empty pages for ever', async () => {
  const { list } = oddStore(['a'], { roll: () => ({ turns: 0, shortBy: 99 }) });
  await expect(list()).rejects.toThrow('circle of empty pages');
});
