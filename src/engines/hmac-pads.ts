export const BLOCK_BYTES = 64;
export const INNER_PAD = 0x36;
export const OUTER_PAD = 0x5c;

/** RFC 2104: writes a key of at most one block, padded and masked, over the first block of `target`. */
export function writeKeyBlock(target: Uint8Array, key: Uint8Array, pad: number): Uint8Array {
  for (let at = 0; at < BLOCK_BYTES; at++) target[at] = (key[at] ?? 0) ^ pad;
  return target;
}
