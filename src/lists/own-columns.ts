import { jsonMembers } from './json/scanner.js';
import type { Cell, Row } from './row.js';

const KEY_ONLY = ['key'];
const BUCKET_AND_KEY = ['bucket', 'key'];

/** What the input had for a row, whatever its format. Rows with the same columns share `names` where they can. */
export function ownColumns({ key = '', bucket, columns, cells, json, headers }: Row): {
  names: readonly string[];
  cells: Cell[];
} {
  if (columns && cells) return { names: columns, cells };
  if (json === undefined)
    return bucket === undefined
      ? { names: KEY_ONLY, cells: [key] }
      : { names: BUCKET_AND_KEY, cells: [bucket, key] };
  // The output has a column of its own for the headers of the request.
  const members = jsonMembers(json).filter(
    ([name, value]) => name !== 'headers' || (headers === undefined && value !== 'null'),
  );
  return { names: members.map(([name]) => name), cells: members.map(([, value]) => ({ json: value })) };
}
