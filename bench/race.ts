import { Bench } from 'tinybench';

/** Does some work, and returns how much: URLs, bytes or files. */
export type Contender = () => number | Promise<number>;

interface RaceOptions {
  rounds?: number;
  warmsEachTurn?: boolean;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/** Each contender's median rate a second. */
export async function race<Name extends string>(
  contenders: Record<Name, Contender>,
  options?: RaceOptions,
): Promise<Record<Name, number>> {
  return medians(await raceRounds(contenders, options));
}

export function medians<Name extends string>(rounds: Record<Name, number>[]): Record<Name, number> {
  const names = Object.keys(rounds[0] ?? {}) as Name[];
  const entries = names.map((name) => [name, median(rounds.map((round) => round[name]))]);
  return Object.fromEntries(entries);
}

/** A slow spell of the machine falls on both sides of a round, so their ratio is steadier than their figures. */
export function pairedRatio<Name extends string>(
  rounds: Record<Name, number>[],
  over: Name,
  under: Name,
): number {
  return median(rounds.map((round) => round[over] / round[under]));
}

/**
 * Each round's rates a second. The contenders take turns, round after round, so that a slow spell of the
 * machine falls on them all. A turn starts with a full collection, so that nobody pays for another's garbage.
 * That also drops optimised code, so an uncounted run comes first, unless the work is too long for it to matter.
 */
export async function raceRounds<Name extends string>(
  contenders: Record<Name, Contender>,
  { rounds = 7, warmsEachTurn = true }: RaceOptions = {},
): Promise<Record<Name, number>[]> {
  const all: Record<Name, number>[] = [];
  for (let round = 0; round < rounds; round++) {
    const rates: Record<string, number> = {};
    for (const [name, run] of Object.entries<Contender>(contenders))
      rates[name] = await takeTurn(run, warmsEachTurn || round === 0);
    all.push(rates);
  }
  return all;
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
