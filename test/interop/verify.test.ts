import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { SigningPool, verify } from 'signpool';
import { afterAll, beforeAll, expect, it } from 'vitest';
import * as any from '../support/arbitraries.js';
import { credentials, hexDigest, openBucket, secretFor, seededBytes } from '../support/fixtures.js';
import { cephPrograms, startCeph } from './ceph.js';
import { debianPrograms } from './servers.js';
import { FORM_CHANGES, REQUEST_CHANGES } from './verify-changes.js';
import { BAD_FORMS, clients, FORMS } from './verify-clients.js';
import { onWire, replay, startRecorder } from './wire.js';

let programs;
let curl;
let endpoint;

beforeAll(async () => {
  programs = cephPrograms();
  curl = debianPrograms('curl', ['curl']);
  endpoint = await startCeph(programs, credentials);
  const pool = new SigningPool();
  for (const bucket of ['photos', 'victim', 'photos.victim']) {
    const target = { provider: 's3', region: 'us-east-1', bucket, endpoint, credentials };
    const create = await pool.bucket(target).sign({ root: true, method: 'PUT' });
    expect((await replay(endpoint, onWire(create))).status).toBe(200);
  }
  await pool.close();
});

afterAll(() => Promise.all([programs?.stop(), curl?.stop()]));

/** Both sides' verdicts on many requests. */
function tally() {
  const found = { laxer: [], stricter: new Set(), takenWhole: new Set(), taken: 0, refused: 0 };
  async function compare(client, change, toVerify, toSend = toVerify) {
    const [verdict, { status, code }] = await Promise.all([
      verify(toVerify, { secretFor }),
      replay(endpoint, toSend),
    ]);
    // Ceph looks for an object only once it has accepted the request.
    const cephTakes = status < 300 || code === 'NoSuchKey';
    if (verdict.ok && !cephTakes) found.laxer.push(`${client}, ${change}: ${status} ${code} ${toSend.url}`);
    else if (!verdict.ok && cephTakes) found.stricter.add(`${change}: ${verdict.reason}`);
    else found[verdict.ok ? 'taken' : 'refused']++;
    if (change === 'nothing' && verdict.ok && cephTakes) found.takenWhole.add(client);
  }
  return { found, compare };
}

const picks = (count, seed) => fc.sample(fc.noBias(fc.nat()), { seed, numRuns: count });

it('accepts no request that Ceph refuses', async () => {
  const { found, compare } = tally();
  const senders = Object.entries(clients(await startRecorder(), curl));
  const sample = fc.record({
    key: fc.stringMatching(/^[a-z]{1,5}\/[ +%?#&=;:@,$!'()*é腾😀\w-]{1,20}$/u),
    note: fc.stringMatching(/^[a-z]{1,5} {1,3}[!-~]{1,5}$/),
    body: fc.noBias(fc.integer({ min: 1, max: 20_000 })).map((size) => seededBytes(size)),
  });
  let seed = 0;
  for (const values of fc.sample(sample, any.seeded(6))) {
    for (const [client, make] of senders) {
      const request = await make(values);
      const changes = Object.entries(REQUEST_CHANGES);
      for (const [at, pick] of picks(changes.length, ++seed).entries()) {
        const [change, apply] = changes[at];
        await compare(client, change, apply(request, pick));
      }
    }
  }
  expect(found.laxer).toEqual([]);
  expect([...found.takenWhole]).toEqual(
    senders.map(([name]) => name).filter((name) => !/expired|late/.test(name)),
  );
  expect(Math.min(found.taken, found.refused)).toBeGreaterThan(400);
  expect([...found.stricter].sort()).toEqual([
    // Ceph ignores x-amz-checksum-*.
    'a byte of the body: body-mismatch',
    'a parameter twice: malformed',
    'a parameter twice: signature-mismatch',
    'an unsigned x-amz- header: unsigned-header',
  ]);
});

it('also accepts three ways to bind a body that this Ceph does not know', async () => {
  const bucket = openBucket({ region: 'us-east-1', endpoint });
  const body = Buffer.from('contents');
  const hash = hexDigest('sha256', body);
  const withTrailer = await bucket.signChunked({ key: 'k', body, checksum: 'crc32' });
  const put = async (options) =>
    onWire({ method: 'PUT', url: await bucket.presign('k', { method: 'PUT', ...options }) }, body);
  for (const request of [
    onWire(withTrailer, await buffer(withTrailer.body)),
    await put({ query: { 'X-Amz-Content-Sha256': hash } }),
    await put({ payloadHash: hash }),
  ]) {
    expect(await verify(request, { secretFor })).toMatchObject({ ok: true });
    expect((await replay(endpoint, request)).status).toBeGreaterThanOrEqual(400);
  }
});

async function asMultipart({ fields, fileName, body, ...request }) {
  const data = new FormData();
  for (const [name, value] of Object.entries(fields)) if (value !== undefined) data.append(name, value);
  data.append('file', new Blob([body]), fileName);
  const message = new Response(data);
  const headers = { ...request.headers, 'content-type': message.headers.get('content-type') };
  return { ...request, headers, body: Buffer.from(await message.arrayBuffer()) };
}

it('accepts no form that Ceph refuses', async () => {
  const { found, compare } = tally();
  const posted = { method: 'POST', url: '/', headers: { host: 'photos.s3.localhost' } };
  let seed = 0;
  for (const [client, make] of Object.entries({ ...FORMS, ...BAD_FORMS })) {
    const whole = { ...posted, fields: await make(), fileName: 'a.txt', body: Buffer.from('contents') };
    for (const [change, apply] of Object.entries(FORM_CHANGES)) {
      for (const pick of picks(apply.length > 1 ? 12 : 1, ++seed)) {
        const form = apply(whole, pick);
        await compare(client, change, form, await asMultipart(form));
      }
    }
  }
  expect(found.laxer).toEqual([]);
  expect([...found.takenWhole]).toEqual(Object.keys(FORMS));
  expect(found.refused).toBeGreaterThan(200);
  expect([...found.stricter].sort()).toEqual([
    // Ceph ignores the field `bucket`.
    'a character of a field: policy-violation',
    'a key in the path: policy-violation',
    'a parameter: unsigned-parameter',
    'an x-amz- header: unsigned-header',
  ]);
});

it('counts the fields before the file, and no others, as Ceph does', async () => {
  const { found, compare } = tally();
  const fields = Object.entries(await FORMS.ours());
  const file = ['file', new File(['contents'], 'a.txt')];
  const orders = fields.map((_, at) => fields.toSpliced(at, 0, file));
  for (const [at, entries] of [...orders, [...fields, file, ['submit', 'Upload']]].entries()) {
    const data = new FormData();
    for (const [name, value] of entries) data.append(name, value);
    const message = new Response(data);
    const headers = { host: 'photos.s3.localhost', 'content-type': message.headers.get('content-type') };
    const posted = { method: 'POST', url: '/', headers };
    const body = Buffer.from(await message.arrayBuffer());
    await compare('ours', `the file at ${at}`, { ...posted, fields: data }, { ...posted, body });
  }
  expect(found).toMatchObject({ laxer: [], stricter: new Set(), taken: 1, refused: fields.length });
});
