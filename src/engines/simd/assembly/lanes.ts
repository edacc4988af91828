import { SHA1_INITIAL, SHA256_INITIAL } from './constants';
import { compressMd5 } from './md5';
import { compressSha1 } from './sha1';
import { compressSha256 } from './sha256';
import { ACTIVE, BLOCK, GROUP, LANES, ROW, STATE } from './state';
import { swapBytes, transpose } from './vector';

// The order of KERNEL_HASHES in ../kernel.ts.
const SHA256: usize = 0;
const SHA1: usize = 1;
const MD5: usize = 2;

export const DIGEST_STRIDE: usize = 32;
export const DIGESTS = memory.data(8 * 32, 32);

const MESSAGES = memory.data(32, 32);
const BLOCK_COUNTS = memory.data(32, 32);
const IDLE_BLOCK = memory.data(64, 32);
const MD5_WORDS = memory.data(16 * 32, 32);

// Each SHA keeps a message schedule for every block position of a signed text. A schedule is always the full
// extension of its first 16 rows (zeros extend to zeros), so a block that repeats need not be extended again.
const SCHEDULE_BYTES: usize = 80 * 32;
const SCHEDULE_SLOTS: usize = 40;
const SCHEDULES = memory.data(2 * 40 * 80 * 32, 32);

export function digestBytes(hash: usize): usize {
  return hash === SHA256 ? 32 : hash === SHA1 ? 20 : 16;
}

export function resetState(hash: usize): void {
  const initial = hash === SHA256 ? SHA256_INITIAL : SHA1_INITIAL;
  for (let at: usize = 0; at < digestBytes(hash) * LANES; at += GROUP) {
    v128.store(at, v128.load32_splat(initial + (at / ROW) * 4), STATE);
  }
}

export function queueBlocks(lane: usize, message: usize, blocks: usize): void {
  store<usize>(lane * 4, message, MESSAGES);
  store<usize>(lane * 4, blocks, BLOCK_COUNTS);
}

/** Pads the `bytes` at `message`, which end a message of `totalBytes`. Writes up to 72 bytes past them. */
export function queueEnding(hash: usize, lane: usize, message: usize, bytes: usize, totalBytes: f64): void {
  const end = message + bytes;
  for (let at: usize = 0; at < BLOCK; at += 16) v128.store(end + at, i32x4.splat(0));
  store<u8>(end, 0x80);
  const blocks = (bytes + 8) / BLOCK + 1;
  const bits = <u64>(<i64>totalBytes) * 8;
  store<u64>(message + blocks * BLOCK - 8, hash === MD5 ? bits : bswap<u64>(bits));
  queueBlocks(lane, message, blocks);
}

function blockOf(lane: usize, block: usize): usize {
  const isActive = block < load<usize>(lane * 4, BLOCK_COUNTS);
  return isActive ? load<usize>(lane * 4, MESSAGES) + block * BLOCK : IDLE_BLOCK;
}

function loadWords(at: usize, isBigEndian: bool): v128 {
  return isBigEndian ? swapBytes(v128.load(at)) : v128.load(at);
}

/** Writes a block of every lane as 16 rows of words, and tells whether those were there already. */
function loadBlock(rows: usize, block: usize, isBigEndian: bool): bool {
  let difference = i32x4.splat(0);
  for (let group: usize = 0; group < ROW; group += GROUP) {
    v128.store(group, i32x4.gt_s(v128.load(group, BLOCK_COUNTS), i32x4.splat(<i32>block)), ACTIVE);
    const first = blockOf(group / 4, block);
    const second = blockOf(group / 4 + 1, block);
    const third = blockOf(group / 4 + 2, block);
    const fourth = blockOf(group / 4 + 3, block);
    for (let at: usize = 0; at < BLOCK; at += 16) {
      const a = loadWords(first + at, isBigEndian);
      const b = loadWords(second + at, isBigEndian);
      const c = loadWords(third + at, isBigEndian);
      const d = loadWords(fourth + at, isBigEndian);
      difference = v128.or(difference, transpose(rows + group + at * LANES, ROW, a, b, c, d));
    }
  }
  return !v128.any_true(difference);
}

/** Hashes every queued block into the state and empties the queue. Lanes may be uneven or empty. */
export function absorb(hash: usize, keepSchedules: bool): void {
  let longest: usize = 0;
  for (let lane: usize = 0; lane < LANES; lane++) longest = max(longest, load<usize>(lane * 4, BLOCK_COUNTS));
  for (let block: usize = 0; block < longest; block++) {
    if (hash === MD5) {
      loadBlock(MD5_WORDS, block, false);
      compressMd5(MD5_WORDS);
      continue;
    }
    const slot = keepSchedules && block + 1 < SCHEDULE_SLOTS ? block + 1 : 0;
    const schedule = SCHEDULES + (hash * SCHEDULE_SLOTS + slot) * SCHEDULE_BYTES;
    const isExtended = loadBlock(schedule, block, true);
    if (hash === SHA256) compressSha256(schedule, isExtended);
    else compressSha1(schedule, isExtended);
  }
  v128.store(BLOCK_COUNTS, i32x4.splat(0));
  v128.store(BLOCK_COUNTS, i32x4.splat(0), GROUP);
}

function digestWord(hash: usize, at: usize): v128 {
  return loadWords(STATE + at, hash !== MD5);
}

export function storeDigests(hash: usize): void {
  for (let group: usize = 0; group < ROW; group += GROUP) {
    for (let word: usize = 0; word < 8; word += 4) {
      const at = group + word * ROW;
      const a = digestWord(hash, at);
      const b = digestWord(hash, at + ROW);
      const c = digestWord(hash, at + 2 * ROW);
      const d = digestWord(hash, at + 3 * ROW);
      transpose(DIGESTS + (group / 4) * DIGEST_STRIDE + word * 4, DIGEST_STRIDE, a, b, c, d);
    }
  }
}
