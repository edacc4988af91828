import type { SignOptions } from '../../index.js';
import type { Block } from '../../lists/row.js';
import { DEFAULT_EXPIRY } from '../../signing/request/options.js';
import { badInput } from '../problems.js';
import { warn } from '../terminal.js';

// A log or an export may have a "method" or an "expiresIn" that was never meant for us.

const READS = ['GET', 'HEAD'];
const WRITES = ['PUT', 'POST', 'PATCH', 'DELETE'];
const ROOT = 'This row sets "root", so its URL is for the whole bucket, and may list it.';
const ADVICE = "Give --keys-only to ignore the rows' own fields.";

/** No row gets more than the flags grant in silence, and none may write where they ask only to read. */
export function checkGrants({ file, rows }: Block, options: SignOptions): void {
  const given = options.method?.toUpperCase();
  const longestLife = options.expiresIn ?? DEFAULT_EXPIRY;
  for (const row of rows) {
    if (row.problem) continue;
    if (row.root) warn(`${file}:${row.line}: ${ROOT} ${ADVICE}`, 'root rows');
    if (row.method === undefined && row.expiresIn === undefined) continue;
    const method = typeof row.method === 'string' ? row.method.toUpperCase() : undefined;
    if (method && given && READS.includes(given) && WRITES.includes(method)) {
      row.problem = badInput(
        `The row's method is ${method}, but --method is ${given}. ${ADVICE}`,
        'INVALID_METHOD',
      );
      continue;
    }
    const hasOwnMethod = method !== undefined && method !== (given ?? 'GET');
    if (!hasOwnMethod && !(typeof row.expiresIn === 'number' && row.expiresIn > longestLife)) continue;
    const what = hasOwnMethod ? 'its own method' : 'a longer life';
    const message = `This row sets ${what}. Every row's "method" and "expiresIn" win over the flags.`;
    warn(`${file}:${row.line}: ${message} ${ADVICE}`, 'row fields');
  }
}
