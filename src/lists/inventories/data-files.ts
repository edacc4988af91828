import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { isRecord } from '../../checks.js';
import { fileError } from '../../files/errors.js';
import { badInput, InputError } from '../problems.js';
import type { Warn } from '../row.js';

/** A data file on this disk, and what its manifest says about it. */
interface DataFile {
  path: string;
  isGzip: boolean;
  size?: string;
  md5?: string;
}

/** S3 keeps data in CONFIG/data and manifests in CONFIG/DATE. COS keeps data in CONFIG/data or in CONFIG. */
export function findDataFile(manifest: string, folder: string, entry: unknown): DataFile {
  const fields = isRecord(entry) ? entry : {};
  const key = typeof fields.key === 'string' ? fields.key : '';
  const name = posix.basename(key.replaceAll('\\', '/'));
  const places = [
    name,
    `data/${name}`,
    `../data/${name}`,
    `../${name}`,
    ...(key.includes('..') ? [] : [key]),
  ];
  // Browsers often unpack what they download.
  const path = places
    .flatMap((place) => [place, place.replace(/\.gz$/, '')])
    .map((place) => join(folder, place))
    .find(existsSync);
  if (!key || !path) {
    const message = `The data file ${key} is neither beside it nor in ../data.`;
    throw new InputError(manifest, badInput(message, 'FILE_NOT_FOUND'));
  }
  const [size, md5] = [fields.size, fields.MD5checksum ?? fields.md5Checksum].map((value) =>
    value == null || value === '' ? undefined : String(value).toLowerCase(),
  );
  return { path, isGzip: key.endsWith('.gz'), size, md5 };
}

export async function checkDataFile({ path, isGzip, size, md5 }: DataFile, warn: Warn): Promise<void> {
  if (size === undefined && md5 === undefined) return;
  const hash = createHash('md5');
  let length = 0;
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) {
      if (length === 0 && isGzip && chunk[0] !== 0x1f) {
        const message = `${path}: This was unpacked, so it cannot be checked against its manifest.`;
        return warn(message, 'unpacked data');
      }
      length += chunk.length;
      hash.update(chunk);
    }
  } catch (error) {
    throw fileError(path, error);
  }
  for (const [what, listed, found] of [
    ['size', size, String(length)],
    ['MD5', md5, hash.digest('hex')],
  ]) {
    if (listed === undefined || listed === found) continue;
    const message = `Its ${what} is ${found}, but the manifest says ${listed}. Download it again.`;
    throw new InputError(path, badInput(message));
  }
}
