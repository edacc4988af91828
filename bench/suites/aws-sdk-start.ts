import { buildSync } from 'esbuild';
import { compiled, DIST, runNode } from '../processes.js';
import { medians } from '../race.js';
import type { Results } from '../results.js';

// What the drop-in costs before it gains anything.

const CASES: [count: number, pace: 'at once' | 'in turn', atLeast?: number][] = [
  [1, 'in turn', 0.85],
  // The first call that loads the fast path, and so where it loses most.
  [3, 'in turn'],
  [20, 'at once', 1.3],
  [20, 'in turn', 1.3],
  [300, 'at once', 5],
  [5000, 'at once'],
];

export function freshProcess(results: Results): void {
  const probe = compiled('probes/aws-sdk-first-urls');
  for (const [count, pace, atLeast] of CASES) {
    const timeOf = (source: string): number => Number(runNode([probe, source, String(count), pace]).stdout);
    const turns = Array.from({ length: count > 300 ? 3 : 7 }, () => ({
      sdk: timeOf('sdk'),
      signpool: timeOf('signpool'),
    }));
    const { sdk, signpool } = medians(turns);
    const name = `imports to URL ${count}${count > 1 ? `, ${pace}` : ''}`;
    results.add('A fresh process with the SDK', 'ms', {
      [`SDK, ${name}`]: sdk,
      [`getSignedUrl, ${name}`]: signpool,
    });
    results.ratio(`getSignedUrl / SDK, ${name}`, sdk / signpool, { atLeast });
  }
}

export function bundleSize(results: Results): void {
  const [bundle] = buildSync({
    stdin: { contents: "export { getSignedUrl } from 'signpool/aws-sdk';", resolveDir: DIST },
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'esm',
    external: ['@aws-sdk/*'],
    write: false,
  }).outputFiles;
  const kilobytes = (bundle?.contents.length ?? Number.NaN) / 1000;
  results.ratio('kB that getSignedUrl adds to a minified bundle', kilobytes, { atMost: 100 });
}
