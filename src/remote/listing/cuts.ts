import { alphabetAt } from './alphabets.js';
import { isBefore } from './key-order.js';

// Guesses where the keys ahead of a page lie. A bad guess costs a request, and never a key.
//
// A key is read as a number whose digits have alphabets of their own. The page tells how far its keys reach, and so
// how many steps of each digit make a range worth a request. Every digit is cut, so the cuts lie ever further apart,
// and some fit wherever the keys thin out or end. The figures did best in a model of a dozen layouts of keys.

/** Where two ranges meet a page is fetched twice, so a short range is dear. */
const PAGES_PER_RANGE = 4;
/** Past the first digit in which a page's keys differ, these tell its reach well enough. */
const FINE_DIGITS = 2;
/** Where one step holds more ranges than this, the letters within a word are most likely the same in all keys. */
const FAR = 10;

export interface Gap {
  /** The first and the last key of a full page. */
  first: string;
  last: string;
  /** Where the next range begins. */
  bound?: string;
}

/** Texts in the gap that begin with the prefix, the most promising first. */
export function cutsIn({ first, last, bound }: Gap, prefix: string): string[] {
  let differsAt = 0;
  while (differsAt < last.length && first[differsAt] === last[differsAt]) differsAt++;
  const finest = Math.min(last.length - 1, differsAt + FINE_DIGITS);
  let reach = 0;
  for (let at = differsAt; at <= finest; at++) {
    const { size, indexOf } = alphabetAt(last, at);
    reach = reach * size + indexOf(last.charAt(at)) - indexOf(first.charAt(at));
  }

  const [nearest, halfway]: [string[], string[]] = [[], []];
  let stepsPerRange = Math.max(1, reach) * PAGES_PER_RANGE;
  for (let at = finest; at >= prefix.length; at--) {
    const isWithinWord = at > prefix.length && /^[a-z]{2}$/i.test(last.slice(at - 1, at + 1));
    if (stepsPerRange > 1 / FAR || !isWithinWord) {
      const cuts = stepsOf(last, at, Math.max(1, Math.round(stepsPerRange)), bound);
      if (cuts.length > 0) nearest.push(cuts[0] as string);
      if (cuts.length > 1) halfway.push(cuts[cuts.length >> 1] as string);
    }
    stepsPerRange /= alphabetAt(last, at).size;
  }
  return [...nearest, ...halfway];
}

/** A large script would give thousands. */
const MOST_STEPS = 16;

function stepsOf(key: string, at: number, stride: number, bound?: string): string[] {
  const alphabet = alphabetAt(key, at);
  const cuts: string[] = [];
  for (let index = alphabet.indexOf(key.charAt(at)) + stride; index < alphabet.size; index += stride) {
    const cut = key.slice(0, at) + alphabet.at(index);
    if ((bound !== undefined && !isBefore(cut, bound)) || cuts.length === MOST_STEPS) break;
    cuts.push(cut);
  }
  return cuts;
}
