import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { audit } from 'signpool/remote';
import { collect, openPool, scratchFolder, seededBytes } from '../support/fixtures.js';
import { mockStore, splitInto } from './mock-store.js';

const scratch = scratchFolder();

export function folderOf(files) {
  const folder = mkdtempSync(join(scratch.folder, 'audit-'));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

export function flipped(body, at = body.length >> 1) {
  const copy = Buffer.from(body);
  copy[at] ^= 1;
  return copy;
}

const byKey = (results) => Object.fromEntries(results.map(({ key, ...rest }) => [key, rest]));
export const summaryOf = (results) =>
  Object.fromEntries(results.map(({ key, status, by }) => [key, by ? `${status} by ${by}` : status]));

export async function auditOf(files, objects, { options, ...settings } = {}) {
  const store = await mockStore(objects, { pool: openPool({ threads: 0 }), ...settings });
  const folder = typeof files === 'string' ? files : folderOf(files);
  const results = await collect(audit(store.pool, store.bucket, { folder, ...options }));
  const heads = store.requests.filter(({ method }) => method === 'HEAD');
  return { results, found: byKey(results), summary: summaryOf(results), heads, ...store };
}

/** Audits an intact copy of the body and one with a flipped bit, against the same object. */
export async function intactAndDamaged(body, object, settings) {
  const files = { intact: body, damaged: flipped(Buffer.from(body)) };
  const { summary, ...rest } = await auditOf(files, { intact: object, damaged: object }, settings);
  return { both: [summary.intact, summary.damaged], ...rest };
}

export const BODY = seededBytes(2500);
export const NO_MD5 = 'f'.repeat(32);
export const KMS = { 'x-amz-server-side-encryption': 'aws:kms' };
// The published check values, of this text.
export const CHECK = '123456789';
export const base64 = (hex) => Buffer.from(hex, 'hex').toString('base64');
export const CRC64_XZ = '11051210869376104954';

export function sha256Composite(body, partSizes) {
  const digests = splitInto(body, partSizes).map((part) => createHash('sha256').update(part).digest());
  return `${createHash('sha256').update(Buffer.concat(digests)).digest('base64')}-${partSizes.length}`;
}
