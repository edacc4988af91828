/** The characters that other keys are likely to have at one place, in order. */
export interface Alphabet {
  size: number;
  /** Of the character, or else of the last one before it. */
  indexOf(character: string): number;
  at(index: number): string;
}

const DIGITS = '0123456789';
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const UPPER = LOWER.toUpperCase();
/** A word shows its kind within so many characters. */
const AROUND = 16;
const HEX_WORD = /^(?:(?=.*\d)(?=.*[a-f])[\da-f]+|[a-f]{1,2})$/i;
const RANDOM_WORD = /^(?=.*\d.*[a-z])(?=.*[a-z].*[A-Z])/;
/** Chinese characters and Korean syllables. Other scripts have a few dozen letters side by side. */
const LARGE_SCRIPTS = [
  [0x4e00, 0x9fff],
  [0xac00, 0xd7a3],
] as const;

function listed(characters: string): Alphabet {
  return {
    size: characters.length,
    indexOf: (character) => [...characters].findLastIndex((own) => own <= character),
    at: (index) => characters.charAt(index),
  };
}

function scriptOf(code: number): Alphabet {
  const large = LARGE_SCRIPTS.find(([low, high]) => code >= low && code <= high);
  const [low, high] = large ?? [code & ~63, code | 63];
  return {
    size: high - low + 1,
    indexOf: (character) => Math.max(-1, Math.min(high, character.charCodeAt(0) || 0) - low),
    at: (index) => String.fromCharCode(low + index),
  };
}

/** Punctuation is taken to be the same in all keys. So is a surrogate, which must keep its other half. */
export function alphabetAt(key: string, at: number): Alphabet {
  const [character, code] = [key.charAt(at), key.charCodeAt(at)];
  if (code >= 0xc0 && code < 0xd800) return scriptOf(code);
  if (!/[\da-z]/i.test(character)) return listed(character);
  const [start] = /[\da-z]*$/i.exec(key.slice(Math.max(0, at - AROUND), at)) as RegExpExecArray;
  const [end] = /^[\da-z]*/i.exec(key.slice(at, at + AROUND)) as RegExpExecArray;
  const word = start + end;
  if (HEX_WORD.test(word)) return listed(DIGITS + (/[a-f]/.test(word) ? 'abcdef' : 'ABCDEF'));
  if (RANDOM_WORD.test(word)) return listed(DIGITS + UPPER + LOWER);
  if (/\d/.test(character)) return listed(DIGITS);
  return listed(/[a-z]/.test(character) ? LOWER : UPPER + LOWER);
}
