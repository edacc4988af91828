import fc from 'fast-check';
import { expect } from 'vitest';
import { hexDigest } from '../support/fixtures.js';
import { ENCODINGS, ORDERS, oddStore, STARTS } from './odd-store.js';

const WORDS = [
  'a',
  'B',
  'b',
  '/',
  '-',
  '.',
  ' ',
  '+',
  '%20',
  '%25',
  '%',
  '0',
  '9',
  'é',
  '云',
  '\uffee',
  '😀',
  '&',
  '\n',
];
const word = fc.string({ unit: fc.constantFrom(...WORDS), maxLength: 4 });
const TAILS = [(at) => String(at), (at) => String(at).padStart(5, '0'), (at) => hexDigest('md5', String(at))];

/** Crowds of like keys, among a few stray ones. */
const keys = fc
  .tuple(
    fc.array(fc.tuple(word, fc.constantFrom(...TAILS), fc.integer({ min: 1, max: 120 })), {
      minLength: 1,
      maxLength: 4,
    }),
    fc.array(word, { maxLength: 30 }),
  )
  .map(([crowds, strays]) =>
    crowds
      .flatMap(([head, tail, count]) => Array.from({ length: count }, (_, at) => head + tail(at)))
      .concat(strays)
      // Where a store only claims to encode, `%ba` cannot be told from a key that is not UTF-8, and is an error.
      .filter((key) => key !== '' && !/%[89a-f][\da-f]/i.test(key)),
  );

const mostly = (usual, ...others) =>
  fc.oneof(
    { weight: 2, arbitrary: fc.constant(usual) },
    { weight: 1, arbitrary: fc.constantFrom(...others) },
  );

const roll = fc.record({
  turns: fc.nat(8),
  shortBy: fc.constantFrom(0, 0, 0, 0, 0, 0, 0, 2, 99),
  fault: fc.nat(80).map((at) => [503, 500, 'dropped', 'cut'][at - 40]),
});

const store = fc
  .record({
    pageSize: fc.integer({ min: 3, max: 25 }),
    order: mostly('bytes', ...Object.keys(ORDERS)),
    start: mostly('honoured', ...Object.keys(STARTS)),
    encoding: mostly('honest', ...Object.keys(ENCODINGS)),
    version: mostly(2, 1, 501),
    hasLastToken: mostly(false, true),
    hasRelativeTokens: mostly(false, true),
    capacity: mostly(undefined, 1, 4),
    rolls: fc.array(roll, { minLength: 37, maxLength: 37 }),
  })
  // Version 1 cannot be paged at all unless it starts after a key in its own order.
  .filter(({ version, start }) => version === 2 || start === 'honoured' || start === 'onlyAtKeys')
  // A store that filters by one order and lists in another has a test of its own.
  .filter(({ order, start }) => start !== 'filtered' || order === 'bytes');

const options = fc.record({ concurrency: fc.constantFrom(2, 5, 32), prefix: mostly('', 'a', 'b', ' ') });

/** Returns how many of the listings had requests side by side. The cases run at once, because retries wait. */
export async function checkRandomListings(seed, numRuns) {
  const cases = fc.sample(fc.tuple(keys, store, options), { seed, numRuns });
  const sideBySide = await Promise.all(
    cases.map(async ([given, { rolls, ...settings }, options], index) => {
      const odd = oddStore(given, { ...settings, roll: (number) => rolls[number % rolls.length] });
      const place = `seed ${seed}, case ${index}: ${JSON.stringify({ ...settings, ...options })}`;
      const together = await odd.list(options).catch((error) => expect.fail(`${place}: ${error}`));
      const { mostAtOnce } = odd.stats;
      expect(together, place).toEqual(odd.keys.filter((key) => key.startsWith(options.prefix)));
      expect(mostAtOnce, place).toBeLessThanOrEqual(options.concurrency);
      expect(await odd.list({ ...options, concurrency: 1 }), place).toEqual(together);
      return mostAtOnce > 1;
    }),
  );
  return sideBySide.filter(Boolean).length;
}
