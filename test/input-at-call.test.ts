import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { fields, item, key, seeded } from './support/arbitraries.js';
import {
  collect,
  credentials,
  date,
  hexDigest,
  numberedKeys,
  openBucket,
  openPool,
  scratchFolder,
  seededBytes,
  targets,
  urlsOf,
  warmPool,
} from './support/fixtures.js';
import { expectedRequest, expectedUrl } from './support/oracles.js';

const { write } = scratchFolder();
const file = write('payload', seededBytes(1000));

/** Changes all that can be reached from a value. */
function scramble(value) {
  if (value instanceof Date) value.setTime(0);
  else if (ArrayBuffer.isView(value)) value.fill(7);
  else if (typeof value === 'object' && value !== null) {
    for (const [name, part] of Object.entries(value)) {
      scramble(part);
      value[name] = typeof part === 'number' ? part + 1 : typeof part === 'boolean' ? !part : 'changed';
    }
    if (Array.isArray(value)) value.push('added');
    else Object.assign(value, { method: 'DELETE', query: { added: '1' }, onProgress: 'no function' });
  }
}

const options = fields('s3').map((common) => ({ ...common, date }));
const items = fc.array(item('s3'), { minLength: 1, maxLength: 4 });
const body = fc.constantFrom(3, 40_000).map((size) => new Uint8Array(seededBytes(size)));
const request = fc.record({ key, headers: fc.constant({ 'x-amz-meta-a': ['1', '2'] }), body });
const form = fc.record({
  key,
  fields: fc.constant({ acl: 'private' }),
  conditions: fc.constant([['content-length-range', 1, 9], { a: 'b' }]),
});
const upload = fc.record({ key, uploadId: key, partSize: fc.constant(2 ** 23), date: fc.constant(date) });
const dated = fc.constant({ date, expiresIn: 60 });

const METHODS = {
  presign: [[item('s3'), options]],
  presignMany: [[items, options]],
  presignStream: [[items, options], async (stream) => urlsOf(stream)],
  sign: [[request, dated]],
  signMany: [[fc.array(request, { maxLength: 3 }), dated]],
  signChunked: [
    [request, dated],
    async (signing) => [
      (await signing).headers,
      Buffer.concat(await collect((await signing).body)).toString('hex'),
    ],
  ],
  presignPost: [[form, dated]],
  presignParts: [[fc.constant(file), upload], collect],
};

it('the table of methods is whole', () => {
  expect(Object.keys(METHODS).toSorted()).toEqual(
    Object.keys(openBucket())
      .filter((name) => name !== 'target')
      .toSorted(),
  );
});

it.each(Object.keys(METHODS))('%s signs its input as it was at the call', async (method) => {
  const [inputs, settle = (result) => result] = METHODS[method];
  const pool = openPool();
  const property = fc.asyncProperty(...inputs, async (...given) => {
    const expected = await settle(pool.bucket(targets.s3)[method](...structuredClone(given)));
    const [target, ...input] = structuredClone([targets.s3, ...given]);
    const result = pool.bucket(target)[method](...input);
    for (const value of [target, ...input]) scramble(value);
    expect(await settle(result)).toEqual(expected);
  });
  await fc.assert(property, seeded(20));
});

it('presignMany takes every item of a long array at the call', async () => {
  const keys = numberedKeys(9000);
  const rows = keys.map((key) => ({ key, query: { versionId: 'v' } }));
  const signing = (await warmPool()).bucket(targets.s3).presignMany(rows, { date });
  scramble(rows);
  expect((await signing).at(-1)).toBe(
    await expectedUrl(targets.s3, { key: keys.at(-1), query: { versionId: 'v' } }, { date }),
  );
});

describe.each(['generator', 'async generator'])('a stream from a %s', (kind) => {
  it('takes each row as it is pulled, and hands the same object back', async () => {
    const keys = numberedKeys(5000);
    const row = { key: '', query: {} };
    function* reusing() {
      for (const [index, key] of keys.entries()) {
        row.key = key;
        row.query.versionId = index;
        yield row;
      }
    }
    async function* reusingLater() {
      yield* reusing();
    }
    const bucket = (await warmPool()).bucket(targets.s3);
    const batches = await collect(
      bucket.presignStream(kind === 'generator' ? reusing() : reusingLater(), { date }),
    );
    const fresh = keys.map((key, index) => ({ key, query: { versionId: String(index) } }));
    expect(batches.flatMap(({ urls }) => urls)).toEqual(await bucket.presignMany(fresh, { date }));
    expect(batches[0].items[0]).toBe(row);
  });
});

it('a stale batch is signed again from what was taken, not from the items', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: date });
  const rows = [{ key: 'alice/a' }];
  // The clock moves on between reading the time and handing the batch over.
  subscribe('signpool:batch', function once() {
    unsubscribe('signpool:batch', once);
    vi.setSystemTime(date.getTime() + 5000);
    rows[0].key = 'bob/b';
  });
  const urls = await urlsOf(openBucket().presignStream(rows)).finally(() => vi.useRealTimers());
  expect(urls).toEqual([await expectedUrl(targets.s3, 'alice/a', { date: new Date(date.getTime() + 5000) })]);
});

it('signs the getters of a class instance that has a body', async () => {
  class Upload {
    key = 'a.txt';
    body = 'hello';
    get method() {
      return 'PUT';
    }
    get headers() {
      return { 'content-type': 'text/plain' };
    }
  }
  const plain = {
    key: 'a.txt',
    method: 'PUT',
    headers: { 'content-type': 'text/plain' },
    payloadHash: hexDigest('sha256', 'hello'),
  };
  expect(await openBucket().sign(new Upload(), { date })).toEqual(
    await expectedRequest(targets.s3, plain, { date }),
  );
});

describe('takes what people pass', () => {
  const query = { partNumber: '1', tag: ['a', 'b'] };
  const headers = { 'content-length': '5' };

  it.each([
    [
      'numbers and undefined',
      { partNumber: 1, tag: ['a', undefined, 'b'], gone: undefined },
      { 'content-length': 5n, gone: undefined },
    ],
    ['URLSearchParams and Headers', new URLSearchParams('tag=b&partNumber=1&tag=a'), new Headers(headers)],
    [
      'Maps',
      new Map(Object.entries(query)),
      new Map([
        ['Content-Length', 5],
        ['gone', undefined],
      ]),
    ],
    [
      'pairs',
      [
        ['tag', 'a'],
        ['tag', 'b'],
        ['partNumber', 1],
      ],
      Object.entries(headers),
    ],
  ])('%s, on an item or in the options', async (_, givenQuery, givenHeaders) => {
    const given = { query: givenQuery, headers: givenHeaders };
    const expected = await expectedUrl(targets.s3, { key: 'k', query, headers }, { date });
    const bucket = openBucket();
    expect(await bucket.presign({ key: 'k', ...given }, { date })).toBe(expected);
    expect(await bucket.presignMany(['k', 'k'], { date, ...given })).toEqual([expected, expected]);
  });

  it.each([8, 100_000])('every kind of bytes, of length %d, and a file: URL', async (size) => {
    const bytes = seededBytes(size);
    const padded = new Uint8Array([...seededBytes(8), ...bytes]);
    const foreign = runInNewContext('new Uint8Array(size)', { size });
    foreign.set(bytes);
    const bodies = [
      padded.buffer.slice(8),
      new DataView(padded.buffer, 8),
      new Uint32Array(padded.buffer, 8),
      foreign,
      new Blob([bytes]),
      new File([bytes], 'a'),
    ];
    const requests = [
      ...bodies.map((body) => ({ body })),
      { file: pathToFileURL(write(`a b#${size}`, bytes)) },
    ];
    const signed = await openBucket().signMany(requests.map((payload) => ({ key: 'k', ...payload })));
    expect(signed.map((one) => one.headers['x-amz-content-sha256'])).toEqual(
      requests.map(() => hexDigest('sha256', bytes)),
    );
  });

  it('numbers and a Map as the fields of a form', async () => {
    const fields = new Map([
      ['success_action_status', 201],
      ['gone', undefined],
    ]);
    const bucket = openBucket({ credentials });
    expect(await bucket.presignPost({ key: 'k', fields }, { date })).toEqual(
      await bucket.presignPost({ key: 'k', fields: { success_action_status: '201' } }, { date }),
    );
  });
});
