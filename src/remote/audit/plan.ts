import { checkJobOptions, checkType } from '../../checks.js';
import { describe, SignpoolError } from '../../errors.js';
import { readPath } from '../../files/paths.js';
import { readPartLayout } from '../../hashing/part-plan.js';
import type { SigningPool } from '../../index.js';
import { readPrefix } from '../list.js';
import { type Patterns, readPatterns } from '../selection.js';
import type { AuditOptions } from './types.js';

export interface Plan extends Pick<AuditOptions, 'partSize' | 'onProgress'> {
  pool: SigningPool;
  root: string;
  prefix: string;
  patterns?: Required<Patterns>;
  preferChecksums: boolean;
}

export function readPlan(pool: SigningPool, options: AuditOptions): Plan {
  if (typeof pool?.hashFiles !== 'function')
    throw new SignpoolError('INVALID_OPTION', `Expected a SigningPool, not ${describe(pool)}.`);
  checkJobOptions(options);
  const { folder, preferChecksums = false, listing, partSize, onProgress } = options;
  if (folder === undefined) throw new SignpoolError('INVALID_OPTION', 'Give the folder to audit.');
  checkType('preferChecksums', preferChecksums, 'boolean');
  if (preferChecksums && listing !== undefined) {
    throw new SignpoolError(
      'INVALID_OPTION',
      ({ option }) =>
        `${option('preferChecksums')} asks the bucket, and with ${option('listing', 'a listing')} nothing is sent.`,
    );
  }
  return {
    pool,
    root: readPath(folder),
    prefix: readPrefix(options.prefix),
    patterns: readPatterns(options),
    preferChecksums,
    partSize: readPartLayout({ partSize }).partSize,
    onProgress,
  };
}
