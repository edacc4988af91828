import { basename } from 'node:path';
import { describe } from '../../errors.js';
import { isDetail } from '../detecting/details.js';
import { UsageError } from '../problems.js';
import { badRow, type ReadOptions, type Row } from '../row.js';
import { looksLikeKey } from '../tables/column-names.js';
import type { ParseRecord } from '../tables/csv-records.js';
import { INVENTORY_ADVICE } from '../tables/record-parsers.js';
import type { Sample } from '../tables/sample.js';
import { encodedRowParser } from './encoded-rows.js';

// An S3 Batch Operations manifest: bucket,key[,versionId], with no header.

const BUCKET_NAME = /^(?=.*[a-z])[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/;
const ESCAPE = /%[0-9A-F]{2}/i;
const USUAL_VERSION = /^(?:null|\S{20,})?$/;
const FLAGS = 'Give --column 2 for plain keys, or --from inventory for buckets and URL-encoded keys.';

/** Encoding leaves only visible ASCII. Two spaces in a row are rarer than the name c++. */
function isUnencoded(key: string): boolean {
  return /[^!-~]/.test(key) || key.includes('++', key.lastIndexOf('%'));
}

export function batchManifestParser(file: string, sample: Sample, { warn }: ReadOptions): ParseRecord<Row> {
  const plain = encodedRowParser(file, ['bucket', 'key'], false, warn);
  const versioned = encodedRowParser(file, ['bucket', 'key', 'versionId'], false, warn);
  return (line, cells) => {
    if (sample.isDeclared && line === 1) return undefined;
    const third = cells[2];
    if (third === undefined) return plain(line, cells);
    return isDetail(third)
      ? badRow(line, `${describe(third)} is not a version ID. ${INVENTORY_ADVICE}.`)
      : versioned(line, cells);
  };
}

export function hasManifestShape({ records }: Sample, bucket?: string): boolean {
  const [first, ...rest] = records.map(({ cells }) => cells);
  if (!first) return false;
  // A size, a date or a class in third place makes it an inventory's data, whose schema is in its manifest.json.
  const fits = (cells: string[]): boolean =>
    BUCKET_NAME.test(cells[0] ?? '') && [2, 3].includes(cells.length) && !isDetail(cells[2] ?? '');
  if (!fits(first)) return false;
  // The first row could still be a header.
  const isData = first[0] === bucket || looksLikeKey(first[1]) || rest.some(([name]) => name === first[0]);
  return isData && (first[0] === bucket || rest.filter(fits).length >= rest.length / 2);
}

/** Labels beside plain keys have the same shape, so a row that speaks for them stops the run. */
export function guessedManifestParser(file: string, sample: Sample, options: ReadOptions): ParseRecord<Row> {
  const { bucket, warn } = options;
  const rows = sample.records.map(({ cells }) => cells);
  const firstBucket = rows[0]?.[0];
  const hasPlainKeys = rows.some(([, key = '']) => isUnencoded(key));
  const hasEscapes = !hasPlainKeys && rows.some(([, key = '']) => ESCAPE.test(key));
  const hasBuckets = hasEscapes || firstBucket === bucket || /manifest/i.test(basename(file));

  function doubt([name, key = '']: string[]): string | undefined {
    if (!hasBuckets && name !== firstBucket) return `The first column may hold buckets or labels. ${FLAGS}`;
    if (!hasEscapes && /[+%]/.test(key) && (hasPlainKeys || isUnencoded(key)))
      return `The key ${describe(key)} may or may not be URL-encoded. ${FLAGS}`;
    return undefined;
  }
  for (const { line, cells } of sample.records) {
    const message = doubt(cells);
    if (message) throw new UsageError(`${file}:${line}: ${message}`);
  }
  if (!hasBuckets) warn(`${file}: The first column is taken for buckets, and the second for keys. ${FLAGS}`);
  if (rows.some(([, , third = '']) => !USUAL_VERSION.test(third) && !third.includes(' ')))
    warn(`${file}: The third column is taken for version IDs. ${FLAGS}`);

  const parse = batchManifestParser(file, sample, options);
  return (line, cells) => {
    const message = sample.isDeclared && line === 1 ? undefined : doubt(cells);
    if (message) return badRow(line, message);
    if (!hasEscapes && cells[1]?.includes('+'))
      warn(`${file}:${line}: A + in a key is read as a space. ${FLAGS}`, 'plus signs');
    return parse(line, cells);
  };
}
