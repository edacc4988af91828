import { compiled, runNode } from '../processes.js';
import { medians, pairedRatio } from '../race.js';
import type { Results } from '../results.js';

/** The pool begins to start threads just below 550,000. */
const SIZES = [1000, 3000, 100_000, 550_000, 1_000_000];
const STREAM_SIZES = [...SIZES, 3_000_000];
const ROUNDS = 15;

/** One call in a new process, from the import to the last URL. */
export async function fresh(results: Results): Promise<void> {
  const probe = compiled('probes/first-urls');
  const time = (...args: unknown[]): number => Number(runNode([probe, ...args.map(String)]).stdout);
  for (const call of ['presignMany', 'presignStream']) {
    const isStream = call === 'presignStream';
    const gains = (isStream ? STREAM_SIZES : SIZES).map((size) => {
      const rounds = Array.from({ length: ROUNDS }, () => ({
        usual: time(call, size),
        alone: time(call, size, 0),
      }));
      const keys = `${size.toLocaleString('en')} keys`;
      const { usual, alone } = medians(rounds);
      results.add(`A fresh process, ${call}`, 'ms', { [keys]: usual, [`${keys}, threads: 0`]: alone });
      return pairedRatio(rounds, 'alone', 'usual');
    });
    const name = `fresh ${call}, default / threads: 0`;
    results.ratio(`${name}, worst size`, Math.min(...gains), { atLeast: 0.9 });
    const [million = 0, threeMillion = 0] = gains.slice(SIZES.length - 1);
    results.ratio(`${name}, a million keys`, million, { atLeast: isStream ? 1.12 : 1.25 });
    if (isStream) results.ratio(`${name}, three million keys`, threeMillion, { atLeast: 1.5 });
  }
}
