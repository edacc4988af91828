// `copy` and `percentEncode` move 16 bytes at a time, and may read and write up to 15 bytes past their text.

// The values of `Encoding` in ../../template.ts.
export const RAW: u32 = 0;
const PATH: u32 = 2;
const SINGLE_SLASH_PATH: u32 = 3;
const LOOSE_COMPONENT: u32 = 4;
const LOOSE_PATH: u32 = 5;
export const DIGEST: u32 = 6;
export const BASE64_DIGEST: u32 = 7;

const PLUS: u8 = 0x2b;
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

/** By a digit's value (RFC 4648, section 4): its percent-encoded text, and in the last byte that text's length. */
const BASE64_DIGITS = memory.data(64 * 4, 16);

export function prepareBase64(): void {
  for (let value: u32 = 0; value < 62; value++)
    store<u32>(value * 4, (1 << 24) | (value + (value < 26 ? 65 : value < 52 ? 71 : -4)), BASE64_DIGITS);
  store<u8>(writeEscape(BASE64_DIGITS + 62 * 4, PLUS), 3);
  store<u8>(writeEscape(BASE64_DIGITS + 63 * 4, SLASH), 3);
}

/** With no branch, because nothing predicts where a signature has its escapes. */
function writeDigit(to: usize, bits: u32): usize {
  const digit = load<u32>((bits & 63) * 4, BASE64_DIGITS);
  store<u32>(to, digit);
  return to + (digit >> 24);
}

/** Percent-encoded, of a digest whose length leaves two bytes over, as those of SHA-1 and SHA-256 do. */
export function writeBase64(start: usize, digest: usize, bytes: usize): usize {
  let to = start;
  const last = digest + bytes - 2;
  for (let from = digest; from < last; from += 3) {
    const bits = bswap(load<u32>(from)) >> 8;
    to = writeDigit(writeDigit(writeDigit(writeDigit(to, bits >> 18), bits >> 12), bits >> 6), bits);
  }
  const bits = (<u32>bswap(load<u16>(last))) << 2;
  return writeEscape(writeDigit(writeDigit(writeDigit(to, bits >> 12), bits >> 6), bits), EQUALS);
}
