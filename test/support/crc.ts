import { Crc32c, Crc64Nvme } from '@aws-sdk/checksums/crc';

const POLYNOMIALS = {
  crc32: 0xedb88320n,
  crc32c: 0x82f63b78n,
  crc64nvme: 0x9a6c9329ac4bc9b5n,
  crc64ecma: 0xc96c5795d7870f42n,
};

/** A CRC by its definition, a bit at a time. */
export function bitwiseCrc(algorithm, bytes) {
  const digits = algorithm.startsWith('crc64') ? 16 : 8;
  const ones = (1n << BigInt(digits * 4)) - 1n;
  let crc = ones;
  for (const byte of bytes) {
    crc ^= BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = crc & 1n ? (crc >> 1n) ^ POLYNOMIALS[algorithm] : crc >> 1n;
  }
  return (crc ^ ones).toString(16).padStart(digits, '0');
}

/** A CRC by AWS's SDK, which is quick enough for megabytes. */
export async function sdkCrc(algorithm, bytes) {
  const crc = new { crc32c: Crc32c, crc64nvme: Crc64Nvme }[algorithm]();
  crc.update(bytes);
  return Buffer.from(await crc.digest()).toString('hex');
}
