import { Bench } from 'tinybench';

/** Does some work, and returns how much: URLs, bytes or files. */
export type Contender = () => number | Promise<number>;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/**
 * Each contender's median rate a second. They take turns, round after round, so that a slow spell of the
 * machine falls on them all. A turn starts with a full collection, so that nobody pays for another's garbage.
 * That also drops optimised code, so an uncounted run comes first, unless the work is too long for it to matter.
 */
export async function race<Name extends string>(
  contenders: Record<Name, Contender>,
  { rounds = 7, warmsEachTurn = true } = {},
): Promise<Record<Name, number>> {
  const entries = Object.entries<Contender>(contenders).map(([name, run]) => ({
    name,
    run,
    rates: [] as number[],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const { run, rates } of entries) rates.push(await takeTurn(run, warmsEachTurn || round === 0));
  }
  return Object.fromEntries(entries.map(({ name, rates }) => [name, median(rates)])) as Record<Name, number>;
}

async function takeTurn(run: Contender, warmup: boolean): Promise<number> {
  globalThis.gc?.();
  let amount = 0;
  const work = async (): Promise<void> => {
    amount = await run();
  };
  const bench = new Bench({
    iterations: 1,
    time: 0,
    warmup,
    warmupIterations: 1,
    warmupTime: 0,
    throws: true,
  });
  const [task] = await bench.add('turn', work, { async: true }).run();
  if (task?.result.state !== 'completed') throw new Error('A contender did not finish.');
  return (amount / task.result.latency.mean) * 1000;
}
