// `copy` and `percentEncode` move 16 bytes at a time, and may read and write up to 15 bytes past their text.

// The values of `Encoding` in ../../template.ts.
export const RAW: u32 = 0;
const COMPONENT: u32 = 1;
const PATH: u32 = 2;
const SINGLE_SLASH_PATH: u32 = 3;
const LOOSE_COMPONENT: u32 = 4;
const LOOSE_PATH: u32 = 5;
export const DIGEST: u32 = 6;
export const BASE64_DIGEST: u32 = 7;

const SLASH: u8 = 0x2f;
const EQUALS: u8 = 0x3d;
const PERCENT: u8 = 0x25;

export function copy(to: usize, from: usize, bytes: usize): usize {
  // memory.copy leaves WebAssembly, which pays only for a long run such as a session token.
  if (bytes > 256) memory.copy(to, from, bytes);
  else for (let at: usize = 0; at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
  return to + bytes;
}

function isBetween(chars: v128, first: i8, last: i8): v128 {
  return i8x16.le_u(i8x16.sub(chars, i8x16.splat(first)), i8x16.splat(last - first));
}

/** A bit for each byte that stays as it is: RFC 3986's unreserved characters, and `extra`. */
function plainBytes(chars: v128, extra: v128): u32 {
  const letters = isBetween(v128.or(chars, i8x16.splat(0x20)), 0x61, 0x7a);
  const digits = isBetween(chars, 0x30, 0x39);
  const hyphenOrDot = isBetween(chars, 0x2d, 0x2e);
  const underscoreOrTilde = v128.or(i8x16.eq(chars, i8x16.splat(0x5f)), i8x16.eq(chars, i8x16.splat(0x7e)));
  const marks = v128.or(v128.or(hyphenOrDot, underscoreOrTilde), i8x16.eq(chars, extra));
  return i8x16.bitmask(v128.or(v128.or(letters, digits), marks));
}

function upperHexDigit(nibble: u8): u8 {
  return nibble + (nibble < 10 ? 0x30 : 0x37);
}

function writeEscape(to: usize, byte: u8): usize {
  store<u8>(to, PERCENT);
  store<u8>(to, upperHexDigit(byte >> 4), 1);
  store<u8>(to, upperHexDigit(byte & 15), 2);
  return to + 3;
}

/** One of `!()*`. */
function isLoose(byte: u8): bool {
  return byte === 0x21 || (byte >= 0x28 && byte <= 0x2a);
}

export function percentEncode(start: usize, from: usize, bytes: usize, encoding: u32): usize {
  const extra = i8x16.splat(encoding === PATH || encoding === LOOSE_PATH ? SLASH : 0x5f);
  let to = start;
  let at: usize = 0;
  while (at < bytes) {
    const chars = v128.load(from + at);
    v128.store(to, chars);
    const plain = min(<usize>ctz(~plainBytes(chars, extra)), bytes - at);
    at += plain;
    to += plain;
    if (plain === 16 || at === bytes) continue;

    const byte = load<u8>(from + at++);
    const stays =
      encoding === SINGLE_SLASH_PATH
        ? byte === SLASH && to !== start && load<u8>(to - 1) !== SLASH
        : encoding >= LOOSE_COMPONENT && isLoose(byte);
    to = stays ? to + 1 : writeEscape(to, byte);
  }
  return to;
}

function writeHex16(to: usize, from: usize): void {
  const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  const bytes = v128.load(from);
  const high = i8x16.swizzle(digits, i8x16.shr_u(bytes, 4));
  const low = i8x16.swizzle(digits, v128.and(bytes, i8x16.splat(15)));
  v128.store(to, i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
  v128.store(to, i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31), 16);
}

/** Writes exactly the hex of a digest of 16 to 32 bytes: its two halves overlap instead of running over. */
export function writeHex(to: usize, digest: usize, bytes: usize): usize {
  writeHex16(to, digest);
  writeHex16(to + 2 * (bytes - 16), digest + bytes - 16);
  return to + 2 * bytes;
}

/** The sixteen digits of twelve bytes (RFC 4648, section 4). */
function base64Digits(bytes: v128): v128 {
  const groups = i8x16.swizzle(bytes, i8x16(2, 1, 0, -1, 5, 4, 3, -1, 8, 7, 6, -1, 11, 10, 9, -1));
  const first = i32x4.shr_u(groups, 18);
  const second = v128.and(i32x4.shr_u(groups, 4), i32x4.splat(0x3f00));
  const third = v128.and(i32x4.shl(groups, 10), i32x4.splat(0x3f0000));
  const fourth = v128.and(i32x4.shl(groups, 24), i32x4.splat(0x3f000000));
  const values = v128.or(v128.or(first, second), v128.or(third, fourth));
  // A value's range says how far its digit is: capitals, small letters, each of 0 to 9, plus and slash.
  const range = i8x16.sub(i8x16.sub_sat_u(values, i8x16.splat(51)), i8x16.gt_s(values, i8x16.splat(25)));
  const distances = i8x16(65, 71, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -19, -16, 0, 0);
  return i8x16.add(values, i8x16.swizzle(distances, range));
}

const PADDED_DIGEST = memory.data(48, 16);
const DIGITS = memory.data(64, 16);

/** Percent-encoded, of a digest whose length leaves two bytes over, as those of SHA-1 and SHA-256 do. */
export function writeBase64(to: usize, digest: usize, bytes: usize): usize {
  store<u8>(copy(PADDED_DIGEST, digest, bytes), 0);
  for (let group: usize = 0; group < 3; group++)
    v128.store(group * 16, base64Digits(v128.load(group * 12, PADDED_DIGEST)), DIGITS);
  return writeEscape(percentEncode(to, DIGITS, (bytes * 4 + 2) / 3, COMPONENT), EQUALS);
}
