import type { Format } from '../../lists/row.js';
import type { TargetFlags } from '../flags.js';

export interface AuditFlags extends TargetFlags {
  partSize?: number;
  listing?: string;
  from?: Format;
  column?: string;
  encoding?: string;
  /** Goes before the names in the listing. */
  prefix?: string;
  retries?: number;
  timeout?: number;
  all?: boolean;
  json?: boolean;
}
