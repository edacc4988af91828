import { MD5_SINES } from './constants';
import { addToState, GROUP, ROW, STATE } from './state';
import { add, choose, parity, rotateLeft } from './vector';

// RFC 1321, 3.4. Both groups fit the registers, and rest here between rounds.
const WORKING = memory.data(4 * 32, 32);

/** F, G, H and I, arranged so that as little as possible waits for b, the newest word. */
function mix(round: usize, b: v128, c: v128, d: v128): v128 {
  if (round === 0) return choose(b, c, d);
  if (round === 1) return v128.or(v128.and(b, d), v128.andnot(c, d));
  if (round === 2) return parity(b, c, d);
  return v128.xor(c, v128.or(b, v128.not(d)));
}

function input(round: usize, step: usize, words: usize): v128 {
  const word = round === 0 ? step : round === 1 ? 5 * step + 1 : round === 2 ? 3 * step + 5 : 7 * step;
  return add(v128.load(words + (word % 16) * ROW), v128.load32_splat((round * 16 + step) * 4, MD5_SINES));
}

function advance(a: v128, b: v128, mixed: v128, word: v128, shift: i32): v128 {
  return add(b, rotateLeft(add(add(a, word), mixed), shift));
}

/** `shifts` holds the round's four rotations, a byte each. */
function sixteenSteps(round: usize, shifts: i32, words: usize): void {
  let a = v128.load(WORKING);
  let b = v128.load(WORKING, ROW);
  let c = v128.load(WORKING, 2 * ROW);
  let d = v128.load(WORKING, 3 * ROW);
  let a2 = v128.load(WORKING, GROUP);
  let b2 = v128.load(WORKING, GROUP + ROW);
  let c2 = v128.load(WORKING, GROUP + 2 * ROW);
  let d2 = v128.load(WORKING, GROUP + 3 * ROW);
  const words2 = words + GROUP;
  for (let step: usize = 0; step < 16; step += 4) {
    a = advance(a, b, mix(round, b, c, d), input(round, step, words), shifts >> 24);
    a2 = advance(a2, b2, mix(round, b2, c2, d2), input(round, step, words2), shifts >> 24);
    d = advance(d, a, mix(round, a, b, c), input(round, step + 1, words), (shifts >> 16) & 31);
    d2 = advance(d2, a2, mix(round, a2, b2, c2), input(round, step + 1, words2), (shifts >> 16) & 31);
    c = advance(c, d, mix(round, d, a, b), input(round, step + 2, words), (shifts >> 8) & 31);
    c2 = advance(c2, d2, mix(round, d2, a2, b2), input(round, step + 2, words2), (shifts >> 8) & 31);
    b = advance(b, c, mix(round, c, d, a), input(round, step + 3, words), shifts & 31);
    b2 = advance(b2, c2, mix(round, c2, d2, a2), input(round, step + 3, words2), shifts & 31);
  }
  rest(0, a, b, c, d);
  rest(GROUP, a2, b2, c2, d2);
}

function rest(group: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(group, a, WORKING);
  v128.store(group, b, WORKING + ROW);
  v128.store(group, c, WORKING + 2 * ROW);
  v128.store(group, d, WORKING + 3 * ROW);
}

export function compressMd5(words: usize): void {
  for (let at: usize = 0; at < 4 * ROW; at += GROUP) v128.store(at, v128.load(at, STATE), WORKING);
  sixteenSteps(0, 0x07_0c_11_16, words);
  sixteenSteps(1, 0x05_09_0e_14, words);
  sixteenSteps(2, 0x04_0b_10_17, words);
  sixteenSteps(3, 0x06_0a_0f_15, words);
  for (let at: usize = 0; at < 4 * ROW; at += GROUP) addToState(at / ROW, at % ROW, v128.load(at, WORKING));
}
