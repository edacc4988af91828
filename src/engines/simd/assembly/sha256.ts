import { SHA256_ROUND_CONSTANTS } from './constants';
import { addToState, GROUP, ROW, stateWord } from './state';
import { add, choose, majority, parity, rotateRight } from './vector';

// FIPS 180-4, 6.2.2. The working variables b, c and d are earlier values of a, and f, g and h of e.
// Two groups do not fit the registers, so each round appends a row to these histories.
const A = memory.data(68 * 32, 32);
const E = memory.data(68 * 32, 32);

function extendSchedule(at: usize): void {
  const w15 = v128.load(at, ROW);
  const w2 = v128.load(at, 14 * ROW);
  const sigma0 = parity(rotateRight(w15, 7), rotateRight(w15, 18), i32x4.shr_u(w15, 3));
  const sigma1 = parity(rotateRight(w2, 17), rotateRight(w2, 19), i32x4.shr_u(w2, 10));
  v128.store(at, add(add(v128.load(at), sigma0), add(v128.load(at, 9 * ROW), sigma1)), 16 * ROW);
}

function round(at: usize, word: v128): void {
  const constant = v128.load32_splat((at / ROW) * 4, SHA256_ROUND_CONSTANTS);
  const e = v128.load(at, E + 3 * ROW);
  const sum1 = parity(rotateRight(e, 6), rotateRight(e, 11), rotateRight(e, 25));
  const chosen = choose(e, v128.load(at, E + 2 * ROW), v128.load(at, E + ROW));
  const t1 = add(add(add(v128.load(at, E), add(word, constant)), chosen), sum1);
  v128.store(at, add(t1, v128.load(at, A)), E + 4 * ROW);

  const a = v128.load(at, A + 3 * ROW);
  const sum0 = parity(rotateRight(a, 2), rotateRight(a, 13), rotateRight(a, 22));
  const t2 = add(sum0, majority(a, v128.load(at, A + 2 * ROW), v128.load(at, A + ROW)));
  v128.store(at, add(t1, t2), A + 4 * ROW);
}

export function compressSha256(schedule: usize, isExtended: bool): void {
  for (let at: usize = 0; at < 4 * ROW; at += GROUP) {
    v128.store(at, stateWord(3 - at / ROW, at % ROW), A);
    v128.store(at, stateWord(7 - at / ROW, at % ROW), E);
  }
  let at: usize = 0;
  for (; !isExtended && at < 48 * ROW; at += GROUP) {
    extendSchedule(schedule + at);
    round(at, v128.load(schedule + at));
  }
  for (; at < 64 * ROW; at += GROUP) round(at, v128.load(schedule + at));
  for (let at: usize = 0; at < 4 * ROW; at += GROUP) {
    addToState(3 - at / ROW, at % ROW, v128.load(at, A + 64 * ROW));
    addToState(7 - at / ROW, at % ROW, v128.load(at, E + 64 * ROW));
  }
}
