import { execFileSync } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { getEventListeners } from 'node:events';
import { MessagePort } from 'node:worker_threads';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { cpuQuota } from '../src/pool/cpus.js';
import {
  collect,
  credentials,
  date,
  numberedKeys,
  openBucket,
  openPool,
  targets,
  urlsOf,
  warmPool,
} from './support/fixtures.js';
import { expectedUrl } from './support/oracles.js';

it('joins concurrent presign calls into batches, and fails only the bad one', async () => {
  const pool = openPool();
  const bucket = pool.bucket(targets.s3);
  const keys = numberedKeys(3000).with(7, '');
  const outcomes = await Promise.allSettled(
    keys.map((key, index) =>
      bucket.presign(key, { date, roundTo: 1, expiresIn: index === 9 ? 604_800 : 60 }),
    ),
  );
  expect(outcomes.flatMap(({ reason }, index) => (reason ? [[index, reason.code]] : []))).toEqual([
    [7, 'INVALID_KEY'],
    [9, 'INVALID_EXPIRY'],
  ]);
  expect(outcomes[2999].value).toBe(await expectedUrl(targets.s3, keys[2999], { date, expiresIn: 61 }));
  expect(pool.stats().batches).toBeLessThanOrEqual(3);
});

it('reports progress, takes an empty list, and lets the caller reuse the array', async () => {
  const bucket = openBucket();
  const keys = numberedKeys(9000);
  const onProgress = vi.fn();
  const urls = bucket.presignMany(keys, { onProgress });
  keys.length = 0;
  expect(await urls).toHaveLength(9000);
  expect(onProgress).toHaveBeenLastCalledWith(9000, 9000);
  expect([await bucket.presignMany([]), await collect(bucket.presignStream([]))]).toEqual([[], []]);
});

it('shares one listener among the calls on a signal, and removes it', async () => {
  const { signal } = new AbortController();
  const bucket = openBucket();
  const calls = numberedKeys(50).map((key) => bucket.presign(key, { signal }));
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  await Promise.all([...calls, urlsOf(bucket.presignStream(['k'], { signal }))]);
  expect(getEventListeners(signal, 'abort')).toHaveLength(0);
});

it("sends workers no secret, no other field of a row, and no other tenant's bytes", async () => {
  const pool = await warmPool({ engine: 'simd' });
  const textOf = (memory) => Buffer.from(memory).toString('latin1');
  const allMemory = (task) =>
    JSON.stringify(task, function (name, part) {
      const memory = ArrayBuffer.isView(this[name]) ? this[name].buffer : this[name];
      return memory instanceof ArrayBuffer ? textOf(memory).replaceAll('\0', '') : part;
    });
  const sent = [];
  let spares = 0;
  const post = MessagePort.prototype.postMessage;
  const spy = vi.spyOn(MessagePort.prototype, 'postMessage').mockImplementation(function (message, transfer) {
    if (message?.task?.batch) sent.push(allMemory(message.task));
    if (message?.task?.spare) spares++;
    return post.call(this, message, transfer);
  });
  onTestFinished(() => spy.mockRestore());

  const tenants = ['alpha', 'omega'].map((name) => {
    const target = { ...targets.s3, credentials: { accessKeyId: name, secretAccessKey: `SECRET-${name}` } };
    return { name, target, bucket: pool.bucket(target) };
  });
  const handedOut = [];
  for (const borrow of [true, false]) {
    for (const { name, target, bucket } of tenants) {
      // The second tenant's URLs are fewer and shorter, so they do not overwrite all of the first one's.
      const keys = numberedKeys(name === 'alpha' ? 4096 : 3500);
      const rows = keys.map((key) => ({ key: `${name}/${key}`, note: 'PRIVATE' }));
      for await (const { bytes, items, urls } of bucket.presignStream(rows, { date, borrow })) {
        handedOut.push(textOf(bytes.buffer));
        if (!borrow) expect(bytes.buffer.byteLength).toBe(bytes.length);
        expect(items[0].note).toBe('PRIVATE');
        expect(urls[0]).toBe(await expectedUrl(target, items[0].key, { date }));
      }
    }
  }
  expect([sent.length, spares > 0]).toEqual([8, true]);
  for (const text of [...sent, ...handedOut]) {
    expect(/SECRET|PRIVATE/.test(text)).toBe(false);
    expect(text.includes('alpha')).not.toBe(text.includes('omega'));
  }
});

it('publishes batch timings', async () => {
  const timings = [];
  const listener = (timing) => timings.push(timing);
  subscribe('signpool:batch', listener);
  onTestFinished(() => unsubscribe('signpool:batch', listener));
  const pool = openPool();
  const urls = await pool.bucket(targets.s3).presignMany(['a', 'b']);
  await pool.hash('abc');
  expect(timings).toEqual([
    { kind: 'sign', items: 2, bytes: urls.join('').length + 2, durationMs: expect.any(Number) },
    { kind: 'hash', items: 1, bytes: 3, durationMs: expect.any(Number) },
  ]);
});

describe('close', () => {
  it('finishes accepted work, open streams too, and refuses the rest', async () => {
    const pool = await warmPool();
    const bucket = pool.bucket(targets.s3);
    const keys = numberedKeys(30_000);
    const accepted = Promise.all([
      bucket.presign(keys[0], { date }),
      bucket.presignMany(keys, { date }),
      urlsOf(bucket.presignStream(keys, { date })),
    ]);
    await pool[Symbol.asyncDispose]();
    const [first, many, streamed] = await accepted;
    expect([first, many.length]).toEqual([many[0], keys.length]);
    expect(streamed).toEqual(many);
    expect(pool.stats().threads).toBe(0);

    const refused = [
      () => pool.bucket(targets.s3),
      () => bucket.presign('k'),
      () => bucket.presignMany([]),
      () => collect(bucket.presignStream([])),
      () => bucket.sign({ key: 'k' }),
      () => bucket.presignPost({ key: 'k' }),
      () => collect(bucket.presignParts('file', { key: 'k', uploadId: 'u' })),
      () => pool.warmUp(),
      () => pool.hash(''),
      () => collect(pool.hashFiles([])),
      () => pool.hmac('sha1', '', ''),
    ];
    for (const call of refused)
      await expect(Promise.resolve().then(call)).rejects.toMatchObject({ code: 'POOL_CLOSED' });
  });

  it('waits for the credentials of a batch only while one of its calls wants them', async () => {
    const pool = openPool();
    const answers = [];
    const bucketThatWaits = () =>
      pool.bucket({
        ...targets.s3,
        credentials: () => new Promise((resolve) => answers.push(resolve)),
        credentialsTimeout: 3600,
      });
    const [forsaken, shared] = [bucketThatWaits(), bucketThatWaits()];
    const controller = new AbortController();
    const options = { date, signal: controller.signal };
    const given = [
      forsaken.presign('a', options),
      forsaken.presign('b', options),
      shared.presign('c', options),
    ];
    const kept = shared.presign('d', { date });
    await vi.waitUntil(() => answers.length === 2, { interval: 1 });
    controller.abort();
    for (const { reason } of await Promise.allSettled(given)) expect(reason.code).toBe('ABORTED');
    answers[1](credentials);
    await pool.close();
    expect(await kept).toBe(await expectedUrl(targets.s3, 'd', { date }));
  });

  it.each([[[]], [['--max-old-space-size=200']], [['--jitless', '--no-warnings']]])(
    'is not needed for the process to exit, with flags %j',
    (flags) => {
      const script = `
      import { SigningPool } from 'signpool';
      const pool = new SigningPool({ threads: 2 });
      await pool.warmUp();
      const bucket = pool.bucket(${JSON.stringify({ ...targets.s3, credentials })});
      await bucket.presignStream(Array(90000).fill('unread'))[Symbol.asyncIterator]().next();
      console.log((await bucket.presignMany(Array(5000).fill('k'))).length, pool.stats().threads);`;
      const output = execFileSync(process.execPath, [...flags, '--input-type=module', '-e', script], {
        timeout: 50_000,
        stdio: 'pipe',
      });
      expect(String(output)).toBe('5000 2\n');
    },
  );
});

it.each([
  [1.5, { '/proc/self/cgroup': '0::/\n', '/sys/fs/cgroup/cpu.max': '150000 100000\n' }],
  [
    2,
    {
      '/proc/self/cgroup': '0::/a/b\n',
      '/sys/fs/cgroup/a/b/cpu.max': 'max 100000\n',
      '/sys/fs/cgroup/a/cpu.max': '200000 100000\n',
    },
  ],
  [
    4,
    {
      '/proc/self/cgroup': '3:cpuset:/\n2:cpu,cpuacct:/docker/x\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '400000\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
    },
  ],
  [
    Number.POSITIVE_INFINITY,
    {
      '/proc/self/cgroup': '1:cpu:/\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '-1\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
    },
  ],
  [Number.POSITIVE_INFINITY, {}],
])("reads a container's quota of %d CPUs", (cpus, files) => {
  expect(cpuQuota((path) => files[path] ?? '')).toBe(cpus);
});
