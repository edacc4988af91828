import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasRclone, rcloneVariables, withStore } from '../mock-store.js';
import type { StoredObject } from '../probes/remote-store.js';
import { DIST, runNode, scratch } from '../processes.js';
import { type Contender, race } from '../race.js';
import type { Results } from '../results.js';
import { TARGETS } from '../workload.js';

const MIB = 2 ** 20;
const LARGE = { count: 256, size: 8 * MIB };
const SMALL = { count: 20_000, size: 4096 };
/** The AWS SDKs' and rclone's. */
const PART_SIZE = 5 * MIB;

const md5 = (data: Uint8Array): Buffer => createHash('md5').update(data).digest();

/** Writes a folder, and returns its objects as they would be after an upload whole and after one in parts. */
function writeFolder(
  name: string,
  { count, size }: typeof LARGE,
): Record<'whole' | 'inParts', StoredObject[]> {
  mkdirSync(join(scratch, name));
  const [whole, inParts]: [StoredObject[], StoredObject[]] = [[], []];
  const body = randomBytes(size);
  for (let index = 0; index < count; index++) {
    const key = `${String(index).padStart(5, '0')}.bin`;
    body.writeUInt32LE(index);
    // Flushed, so that no contender runs against the writing back.
    writeFileSync(join(scratch, name, key), body, { flush: size > MIB });
    const digest = md5(body);
    const object = { key, size, etag: digest.toString('hex'), md5: digest.toString('base64') };
    const parts = [body.subarray(0, PART_SIZE), body.subarray(PART_SIZE)].map(md5);
    whole.push(object);
    inParts.push({ ...object, etag: `${md5(Buffer.concat(parts)).toString('hex')}-2`, partSize: PART_SIZE });
  }
  return { whole, inParts };
}

/** Each contender must find every file the same, by a digest. */
function auditors(
  endpoint: string,
  folder: string,
  bucket: string,
  count: number,
): Record<string, Contender> {
  const path = join(scratch, folder);
  const flags = ['--region', TARGETS.s3.region, '--endpoint', endpoint];
  const ours = (): number => {
    const { stdout } = runNode([join(DIST, 'cli.cjs'), 'audit', path, `s3://${bucket}`, ...flags]);
    assert.match(stdout, new RegExp(`^${count} same`));
    return count;
  };
  const theirs = (): number => {
    const { status, stderr } = spawnSync('rclone', ['check', path, `:s3:${bucket}`], {
      env: rcloneVariables(endpoint),
    });
    assert.equal(status, 0, String(stderr));
    assert.match(String(stderr), new RegExp(`${count} matching files`));
    assert.doesNotMatch(String(stderr), /could not be checked/);
    return count;
  };
  return { 'signpool audit': ours, ...(hasRclone() && { 'rclone check': theirs }) };
}

async function auditing(results: Results, endpoint: string): Promise<void> {
  for (const [title, folder, bucket, { count }, goal] of [
    ['2 GiB in 256 files', 'large', 'whole', LARGE, { atLeast: 1.5 }],
    ['the same, uploaded in parts', 'large', 'parts', LARGE, {}],
    ['20,000 files of 4 KiB', 'small', 'small', SMALL, {}],
  ] as const) {
    // The uncounted run before each turn puts the files back in the cache, whoever ran before.
    const rates = await race(auditors(endpoint, folder, bucket, count));
    results.add(`Audit, ${title}`, 'files/s', rates);
    const { 'signpool audit': ours = 0, 'rclone check': theirs } = rates;
    if (theirs) results.ratio(`audit, ${title} / rclone check`, ours / theirs, goal);
  }
}

/** Whole processes, against a store on loopback that shares the machine with them. The files are cached. */
export async function remote(results: Results): Promise<void> {
  const { whole, inParts } = writeFolder('large', LARGE);
  try {
    const buckets = { whole, parts: inParts, small: writeFolder('small', SMALL).whole };
    await withStore(buckets, 0, (endpoint) => auditing(results, endpoint));
  } finally {
    for (const folder of ['large', 'small']) rmSync(join(scratch, folder), { recursive: true });
  }
}
