import { Bench } from 'tinybench';

/** Does some work, and returns how much: URLs, bytes or files. */
export type Contender = () => number | Promise<number>;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/**
 * Each contender's median rate a second. They take turns, round after round, so that a slow spell of the
 * machine falls on them all. The first round warms up and is not counted.
 */
export async function race<Name extends string>(
  contenders: Record<Name, Contender>,
  rounds = 7,
): Promise<Record<Name, number>> {
  const entries = Object.entries<Contender>(contenders).map(([name, run]) => ({
    name,
    run,
    amount: 0,
    rates: [] as number[],
  }));
  for (let round = 0; round <= rounds; round++) {
    const bench = new Bench({ iterations: 1, time: 0, warmup: false, throws: true });
    for (const entry of entries) {
      const run = async (): Promise<void> => {
        entry.amount = await entry.run();
      };
      // Nobody pays for the garbage of the contender before it.
      bench.add(entry.name, run, { async: true, beforeAll: () => globalThis.gc?.() });
    }
    for (const [index, { result }] of (await bench.run()).entries()) {
      const entry = entries[index];
      if (round > 0 && entry && result.state === 'completed')
        entry.rates.push((entry.amount / result.latency.mean) * 1000);
    }
  }
  return Object.fromEntries(entries.map(({ name, rates }) => [name, median(rates)])) as Record<Name, number>;
}
