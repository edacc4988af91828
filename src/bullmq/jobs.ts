import type { Algorithm } from '../engines/engine.js';
import type { Item, RequestFields } from '../signing/types.js';

// The data of each kind of job. It is stored in Redis, so a change here must still read what was stored before.

export interface PresignJob {
  /** A name in the processor's `buckets`. */
  bucket: string;
  items: Item[];
  options?: RequestFields & { date?: string; roundTo?: number; strictExpiry?: boolean };
}

export interface HashFilesJob {
  paths: string[];
  algorithms?: Algorithm[];
}

export interface HashPartsJob {
  path: string;
  algorithms?: Algorithm[];
  partSize: number;
  /** Both included, and counted from 1. */
  fromPart: number;
  toPart: number;
}

export interface CombinePartsJob {
  path: string;
  size: number;
  partSize: number;
}

export interface JobData {
  presign: PresignJob;
  'hash-files': HashFilesJob;
  'hash-parts': HashPartsJob;
  'combine-parts': CombinePartsJob;
}
