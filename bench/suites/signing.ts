import assert from 'node:assert/strict';
import { SigningPool } from 'signpool';
import { callingThreadShare } from '../cpu-share.js';
import { kernelLimit } from '../limit.js';
import { compiled } from '../processes.js';
import { medians, pairedRatio, race, raceRounds } from '../race.js';
import type { Results } from '../results.js';
import * as rivals from '../rivals.js';
import { credentials, drain, makeKeys, TARGETS } from '../workload.js';

const { checkedRival } = rivals;
const NODE_MAJOR = Number.parseInt(process.versions.node, 10);
/** With fewer, these ratios do not repeat within a tenth on a noisy machine. */
const STREAM_ROUNDS = 25;

const everyTwentieth = (keys: string[]): string[] => keys.filter((_, index) => index % 20 === 0);

function addRatios<Name extends string>(
  results: Results,
  rounds: Record<Name, number>[],
  pairs: [over: NoInfer<Name>, under: NoInfer<Name>, atLeast?: number][],
): void {
  for (const [over, under, atLeast] of pairs)
    results.ratio(`${over} / ${under}`, pairedRatio(rounds, over, under), { atLeast });
}

export async function signing(results: Results): Promise<void> {
  const pool = new SigningPool();
  await pool.warmUp();
  const keys = makeKeys(1_000_000);
  for (const part of [streams, otherWays, itemsWithMore, cosAndHeaders]) await part(results, pool, keys);
  await pool.close();
}

async function streams(results: Results, pool: SigningPool, keys: string[]): Promise<void> {
  const s3 = pool.bucket(TARGETS.s3);
  const share = await callingThreadShare(() => drain(s3, keys));
  if (share) results.ratio("the calling thread's share of presignStream's CPU", share, { atMost: 0.12 });
  const rounds = await raceRounds(
    {
      'lean-s3': await checkedRival(rivals.leanS3(), s3, everyTwentieth(keys)),
      presignStream: () => drain(s3, keys),
      'presignStream, not borrowed': () => drain(s3, keys, { borrow: false }),
    },
    { rounds: STREAM_ROUNDS },
  );
  results.add('S3 URLs', 'URLs/s', medians(rounds));
  addRatios(results, rounds, [
    ['presignStream', 'lean-s3', NODE_MAJOR < 26 ? 16 : 13],
    ['presignStream, not borrowed', 'lean-s3'],
    ['presignStream, not borrowed', 'presignStream', 0.85],
  ]);
}

async function otherWays(results: Results, pool: SigningPool, keys: string[]): Promise<void> {
  const s3 = pool.bucket(TARGETS.s3);
  const few = everyTwentieth(keys);
  const rounds = await raceRounds(
    {
      'lean-s3': await checkedRival(rivals.leanS3(), s3, few),
      presignStream: () => drain(s3, keys),
      'node:crypto loop': await checkedRival(rivals.bareNodeCrypto(), s3, few),
      'kernel limit': kernelLimit(compiled('limit'), pool.stats().maxThreads),
      presignMany: async () => (await s3.presignMany(keys)).length,
      async 'presign, one at a time'() {
        for (const key of few) await s3.presign(key);
        return few.length;
      },
      async 'presign, one at a time with a query'() {
        for (const key of few) await s3.presign(key, { query: { 'response-content-type': 'image/jpeg' } });
        return few.length;
      },
      'presign, all at once': async () => (await Promise.all(few.map((key) => s3.presign(key)))).length,
      "presignStream with lean-s3's extra parameter": () =>
        drain(s3, keys, { query: { 'X-Amz-Content-Sha256': 'UNSIGNED-PAYLOAD' } }),
      'pure JS loop': await checkedRival(rivals.pureJs(), s3, few.slice(-20_000)),
      aws4: await checkedRival(rivals.aws4Url, s3, few.slice(-10_000)),
      'AWS SDK': await checkedRival(rivals.awsSdk(), s3, few.slice(-500)),
    },
    { rounds: 9 },
  );
  // These two ran again only to be compared with.
  const { presignStream: _stream, 'lean-s3': _lean, ...others } = medians(rounds);
  results.add('S3 URLs', 'URLs/s', others);
  addRatios(results, rounds, [
    ['presignStream', 'pure JS loop', 25],
    ['presignStream', 'node:crypto loop', 8],
    ['presignStream', 'kernel limit', 0.6],
    ['presignMany', 'lean-s3', 10],
    ['presign, one at a time', 'lean-s3', 1],
    ['presign, one at a time with a query', 'presign, one at a time'],
    ['presign, one at a time', 'node:crypto loop'],
  ]);
}

async function itemsWithMore(results: Results, pool: SigningPool, keys: string[]): Promise<void> {
  const sessionToken = 'IQoJb3JpZ2luX2VjEJr//////////wEaCXVzLWVhc3QtMSJH+E'.repeat(20);
  const s3 = pool.bucket(TARGETS.s3);
  const temporary = pool.bucket({ ...TARGETS.s3, credentials: { ...credentials, sessionToken } });
  const some = keys.slice(-300_000);
  const named = some.map((key, index) => ({ key, downloadAs: `Holiday photo ${index}.jpg` }));
  const rates = await race({
    'downloadAs on every item': () => drain(s3, named),
    // lean-s3 0.6 cannot name a download, so it gets the easier job.
    'lean-s3, with no name': await checkedRival(rivals.leanS3(), s3, some.slice(-30_000)),
    '1,000-byte token': () => drain(temporary, some),
    'lean-s3, with that token': await checkedRival(
      rivals.leanS3(sessionToken),
      temporary,
      some.slice(-15_000),
    ),
  });
  results.add('Longer S3 URLs', 'URLs/s', rates);
  results.ratio('downloadAs / lean-s3', rates['downloadAs on every item'] / rates['lean-s3, with no name'], {
    atLeast: 4,
  });
  results.ratio('session token / lean-s3', rates['1,000-byte token'] / rates['lean-s3, with that token'], {
    atLeast: 10,
  });
}

async function cosAndHeaders(results: Results, pool: SigningPool, keys: string[]): Promise<void> {
  const [s3, cos] = [pool.bucket(TARGETS.s3), pool.bucket(TARGETS.cos)];
  const requests = keys.slice(-200_000).map((key) => ({ key }));
  const few = keys.slice(-10_000);
  const theirs = rivals.aws4Headers('a/key');
  const [ours] = await s3.signMany([{ key: 'a/key' }, { key: 'b' }], {
    date: rivals.parseTimestamp(theirs['X-Amz-Date']),
  });
  assert.equal(ours?.headers.authorization, theirs.Authorization);
  const rates = await race({
    'COS presignStream': () => drain(cos, keys),
    'COS SDK': await checkedRival(rivals.cosSdk(), cos, few),
    'S3 signMany': async () => (await s3.signMany(requests)).length,
    'aws4 headers': () => few.map(rivals.aws4Headers).length,
  });
  results.add('COS URLs and S3 headers', 'signatures/s', rates);
  results.ratio('COS presignStream / COS SDK', rates['COS presignStream'] / rates['COS SDK'], {
    atLeast: 50,
  });
  results.ratio('signMany / aws4', rates['S3 signMany'] / rates['aws4 headers'], { atLeast: 10 });
}
