import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { LAYOUTS, type Layout } from '../key-layouts.js';
import { hasRclone, rcloneVariables, withStore } from '../mock-store.js';
import { compiled, DIST, runMeasured, runNode, scratch } from '../processes.js';
import { medians } from '../race.js';
import type { Results } from '../results.js';
import { TARGETS } from '../workload.js';

const KEYS = 300_000;
const PAGE_MS = 150;
/** The rivals ask for one page after another, so the start of a bucket tells their rate. No goal rests on it. */
const RIVALS_KEYS = 30_000;
const ROUNDS = Number(process.env.LISTING_ROUNDS ?? 3);
const CASES: Record<Layout, { title: string; times: number; requests: number }> = {
  hashes: { title: 'hashes', times: 8, requests: 2 },
  dates: { title: 'date folders', times: 8, requests: 2 },
  users: { title: 'users of uneven size', times: 8, requests: 2 },
  tree: { title: 'a tree of real file names', times: 3, requests: 4 },
};

const run = promisify(execFile);
const digestOf = (keys: string[]): string =>
  createHash('md5')
    .update(`${keys.join('\n')}\n`)
    .digest('hex');

function sortedKeys(layout: Layout, count: number): string[] {
  const keys = LAYOUTS[layout](count).map((key) => Buffer.from(key));
  return keys.sort(Buffer.compare).map(String);
}

/** Each checks its keys, and returns its keys a second. */
function listers(endpoint: string, bucket: string, keys: string[]) {
  const digest = digestOf(keys);
  return {
    /** In a fresh process, from the end of its imports. */
    async library(how: 'default' | 'serial' | 'sdk'): Promise<number> {
      const { stdout } = await run(
        process.execPath,
        [compiled('probes/remote-list'), how, endpoint, bucket],
        { env: {} },
      );
      assert.equal(stdout.trim().split(' ')[1], digest);
      return keys.length / Number.parseFloat(stdout);
    },
    command(): number {
      const output = openSync(join(scratch, 'urls.txt'), 'w');
      const flags = ['--recursive', '--region', TARGETS.s3.region, '--endpoint', endpoint];
      const startedAt = performance.now();
      runNode([join(DIST, 'cli.cjs'), 'presign', `s3://${bucket}/`, ...flags], ['ignore', output, 'pipe']);
      const seconds = (performance.now() - startedAt) / 1000;
      closeSync(output);
      const urls = readFileSync(join(scratch, 'urls.txt'), 'latin1').trimEnd().split('\n');
      assert.equal(
        digestOf(
          urls.map((url) => decodeURIComponent(url.slice(`${endpoint}/${bucket}/`.length, url.indexOf('?')))),
        ),
        digest,
      );
      return keys.length / seconds;
    },
    /** It gives no order. */
    async rclone(...flags: string[]): Promise<number> {
      const startedAt = performance.now();
      const { stdout } = await run('rclone', ['lsf', '-R', '--files-only', `:s3:${bucket}`, ...flags], {
        env: rcloneVariables(endpoint),
        maxBuffer: 2 ** 28,
      });
      const seconds = (performance.now() - startedAt) / 1000;
      assert.equal(new Set(stdout.trimEnd().split('\n')).size, keys.length);
      return keys.length / seconds;
    },
  };
}

/** Each waits over nine tenths of its time, so they run at once. */
async function pageAfterPage(buckets: Record<string, string[]>): Promise<number[]> {
  let rates: number[] = [];
  await withStore(buckets, PAGE_MS, async (endpoint) => {
    rates = await Promise.all(
      Object.entries(buckets).map(([name, keys]) => listers(endpoint, name, keys).library('serial')),
    );
  });
  return rates;
}

async function speed(results: Results, layout: Layout, keys: string[], serial: number): Promise<void> {
  const { title, times, requests } = CASES[layout];
  const start = keys.slice(0, RIVALS_KEYS);
  await withStore({ keys, start }, PAGE_MS, async (endpoint) => {
    const { library, command, rclone } = listers(endpoint, 'keys', keys);
    const pagesServed = async (): Promise<number> =>
      Number(await (await fetch(endpoint, { headers: { connection: 'close' } })).text());
    const turns: Record<'library' | 'pages' | 'command', number>[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      await pagesServed();
      turns.push({ library: await library('default'), pages: await pagesServed(), command: command() });
    }
    const middle = medians(turns);

    const withRclone = hasRclone();
    // By folder it needs a request for each, which takes minutes where there are thousands.
    const byFolder = withRclone && layout === 'dates' && (await rclone('--checkers', '32'));
    const rivals = listers(endpoint, 'start', start);
    const [sdk, fastList] = await Promise.all([
      rivals.library('sdk'),
      withRclone && rivals.rclone('--fast-list'),
    ]);
    results.add(`Listing ${title}, ${PAGE_MS} ms a page`, 'keys/s', {
      listObjects: middle.library,
      'presign --recursive': middle.command,
      'listObjects, page after page': serial,
      'AWS SDK, first tenth': sdk,
      ...(fastList && { 'rclone --fast-list, first tenth': fastList }),
      ...(byFolder && { 'rclone, 32 folders at once': byFolder }),
    });
    results.ratio(`listing ${title} / page after page`, middle.library / serial, { atLeast: times });
    results.ratio(`listing ${title}, requests for each page`, middle.pages / (KEYS / 1000), {
      atMost: requests,
    });
    results.ratio(`presign --recursive, ${title} / listObjects`, middle.command / middle.library, {
      atLeast: 0.8,
    });
  });
}

async function memory(results: Results): Promise<void> {
  const keys = sortedKeys('users', 1_000_000);
  await withStore({ keys }, PAGE_MS, async (endpoint) => {
    function peakOf(how: string): number {
      const { stdout, peakMb } = runMeasured([compiled('probes/remote-list'), how, endpoint, 'keys']);
      assert.equal(stdout.trim().split(' ')[1], digestOf(keys));
      return peakMb;
    }
    const peaks = { listObjects: peakOf('default'), 'listObjects into presignStream': peakOf('presign') };
    results.add('Peak memory of listing a million keys', 'MB', peaks);
    results.ratio('listObjects, peak memory / 256 MB', peaks.listObjects / 256, { atMost: 1 });
  });
}

/** LISTING=hashes,memory runs some of the pieces, and LISTING_ROUNDS=7 gives steadier medians. */
export async function listing(results: Results): Promise<void> {
  const all = [...Object.keys(CASES), 'memory'];
  const pieces = process.env.LISTING?.split(',') ?? all;
  for (const piece of pieces) assert(all.includes(piece), `LISTING takes ${all.join(', ')}.`);
  const layouts = pieces.filter((piece) => piece !== 'memory') as Layout[];
  const buckets = Object.fromEntries(layouts.map((layout) => [layout, sortedKeys(layout, KEYS)]));
  const serial = await pageAfterPage(buckets);
  for (const [at, layout] of layouts.entries())
    await speed(results, layout, buckets[layout] as string[], serial[at] as number);
  if (pieces.includes('memory')) await memory(results);
}
