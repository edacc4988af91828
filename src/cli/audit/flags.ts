import type { Format } from '../../lists/row.js';
import type { TargetFlags } from '../flags.js';
import type { SendingFlags } from '../sending/flags.js';

export interface AuditFlags extends TargetFlags, SendingFlags {
  partSize?: number;
  listing?: string;
  from?: Format;
  column?: string;
  encoding?: string;
  /** Goes before the names in the listing. */
  prefix?: string;
  preferChecksums?: boolean;
  all?: boolean;
  json?: boolean;
}
