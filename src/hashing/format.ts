import type { Algorithm } from '../engines/engine.js';
import { describe, SignpoolError } from '../errors.js';

export function formatDigest(hex: string, format: 'base64' | 'decimal'): string {
  if (typeof hex !== 'string' || !/^(?:[0-9a-f]{2})+$/i.test(hex)) {
    throw new SignpoolError('INVALID_INPUT', `${describe(hex)} is not a hex digest.`);
  }
  if (format === 'base64') return Buffer.from(hex, 'hex').toString('base64');
  if (format === 'decimal') return BigInt(`0x${hex}`).toString();
  throw new SignpoolError('INVALID_OPTION', `The format is base64 or decimal, not ${describe(format)}.`);
}

/** COS and KS3 write their CRC64 as an unsigned decimal. Every other checksum header is base64. */
export function checksumHeaderValue(algorithm: Algorithm, hex: string): string {
  return formatDigest(hex, algorithm === 'crc64ecma' ? 'decimal' : 'base64');
}
