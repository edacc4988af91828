import { add } from './vector';

// A vector holds one word of four messages. A round waits on the one before it, so two such groups take
// turns to keep the CPU busy. A row is one word of all eight lanes: the first group, then the second.
export const LANES: usize = 8;
export const GROUP: usize = 16;
export const ROW: usize = 32;
export const BLOCK: usize = 64;

export const STATE = memory.data(8 * 32, 32);
/** All ones in each lane that has a block to hash. */
export const ACTIVE = memory.data(32, 32);

export function stateWord(word: usize, group: usize): v128 {
  return v128.load(group + word * ROW, STATE);
}

export function addToState(word: usize, group: usize, value: v128): void {
  const sum = add(stateWord(word, group), v128.and(value, v128.load(group, ACTIVE)));
  v128.store(group + word * ROW, sum, STATE);
}
