import { addToState, GROUP, ROW, stateWord } from './state';
import { add, choose, majority, parity, rotateLeft } from './vector';

// FIPS 180-4, 6.1.2. The working variable b is the previous a, and d and e are earlier values of c.
// Each round appends a row to these histories.
const A = memory.data(82 * 32, 32);
const C = memory.data(83 * 32, 32);

function extendSchedule(at: usize): void {
  const older = parity(v128.load(at), v128.load(at, 2 * ROW), v128.load(at, 8 * ROW));
  v128.store(at, rotateLeft(v128.xor(older, v128.load(at, 13 * ROW)), 1), 16 * ROW);
}

function twentyRounds(stage: usize, constant: u32, schedule: usize, extendUntil: usize): void {
  const constants = i32x4.splat(constant);
  for (let at = stage * 20 * ROW; at < (stage + 1) * 20 * ROW; at += GROUP) {
    if (at < extendUntil) extendSchedule(schedule + at);
    const b = v128.load(at, A);
    const c = v128.load(at, C + 2 * ROW);
    const d = v128.load(at, C + ROW);
    const mixed = stage === 0 ? choose(b, c, d) : stage === 2 ? majority(b, c, d) : parity(b, c, d);
    const sum = add(add(v128.load(at, C), add(v128.load(schedule + at), constants)), mixed);
    v128.store(at, add(sum, rotateLeft(v128.load(at, A + ROW), 5)), A + 2 * ROW);
    v128.store(at, rotateLeft(b, 30), C + 3 * ROW);
  }
}

export function compressSha1(schedule: usize, isExtended: bool): void {
  for (let at: usize = 0; at < 2 * ROW; at += GROUP) v128.store(at, stateWord(1 - at / ROW, at % ROW), A);
  for (let at: usize = 0; at < 3 * ROW; at += GROUP) v128.store(at, stateWord(4 - at / ROW, at % ROW), C);
  const extendUntil: usize = isExtended ? 0 : 64 * ROW;
  twentyRounds(0, 0x5a827999, schedule, extendUntil);
  twentyRounds(1, 0x6ed9eba1, schedule, extendUntil);
  twentyRounds(2, 0x8f1bbcdc, schedule, extendUntil);
  twentyRounds(3, 0xca62c1d6, schedule, extendUntil);
  for (let at: usize = 0; at < 2 * ROW; at += GROUP) {
    addToState(1 - at / ROW, at % ROW, v128.load(at, A + 80 * ROW));
  }
  for (let at: usize = 0; at < 3 * ROW; at += GROUP) {
    addToState(4 - at / ROW, at % ROW, v128.load(at, C + 80 * ROW));
  }
}
