import type { Block, KeyBlock } from '../../lists/row.js';
import { warn } from '../terminal.js';

interface Oddity {
  pattern: RegExp;
  message: string;
  /** It hints at a slip in the list, so a key that is known to be exact gets no warning. */
  isSlip?: boolean;
}

const slip = (pattern: RegExp, message: string): Oddity => ({
  pattern,
  message: `${message} It is signed as it is.`,
  isSlip: true,
});

/** Not the joiners, U+200C and U+200D, which Persian and emoji need. */
const INVISIBLE = /[\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]/;

const ODDITIES: readonly Oddity[] = [
  {
    pattern: /^[^\S\ufeff]|[^\S\ufeff]$/,
    message: 'This key starts or ends with a space. Such keys are signed as they are.',
  },
  {
    pattern: /(?:^|\/)\.\.?(?:\/|$)/,
    message: 'This key has a dot segment (. or ..), which browsers and fetch fold, breaking the signature.',
  },
  slip(/^\//, 'This key starts with a slash, which few keys do.'),
  slip(/^[A-Za-z]:\/|\\/, 'This key has a drive letter or a backslash, like a path on Windows.'),
  slip(
    /^(?=[\w.~+*/!'()%-]*$).*%[0-9A-F]{2}/,
    "This key has %XX in it, and may be URL-encoded. For an inventory's data, give its manifest.json.",
  ),
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
  slip(/[\0\t\x1b]/, 'This key has a tab, a NUL or an escape code in it.'),
  slip(
    /^(?:NULL|null|None|#?N\/A|NaN|undefined|Total|TOTAL|\(\d+ rows?\))$/,
    'This may stand for no key at all.',
  ),
  slip(/^'[=+\-@]/, "This key's apostrophe may be a spreadsheet's guard."),
  slip(INVISIBLE, 'This key has an invisible character, such as a zero-width space or a direction mark.'),
  slip(/\ufeff/, 'This key has a byte-order mark in it, as where two files were joined.'),
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it is what it looks for
  slip(/\x1a$/, 'This key ends in Ctrl-Z, which DOS tools put at the end of a file.'),
  slip(/^#(?!N\/A$)/, 'This key starts with #, like a comment.'),
  slip(/^(?:".*"|'.*'),?$/, 'This key is in quotes.'),
  // Folders such as year=2024/ are common.
  slip(
    /^(?:export |[A-Z])(?=\w*=)(?![^/]*\/.*[=.])|^\w+=[^/]*$/,
    'This key looks like a setting, NAME=value.',
  ),
];

/** Every other oddity shows at a key's edge, in a short key, or in one that may be a setting. */
const HINTS = ['./', ':/', '\\', '%', '\t', '\0', '\x1b', '\ufeff'];
const SHORT = 9;

function isPlainEdge(code: number): boolean {
  return code > 0x2f && code < 0x7f;
}

function hasPlainEdges(key: string): boolean {
  return key.length > SHORT && isPlainEdge(key.charCodeAt(0)) && isPlainEdge(key.charCodeAt(key.length - 1));
}

function mayBeSetting(key: string): boolean {
  const first = key.charCodeAt(0);
  return (first >= 0x41 && first <= 0x5a) || !key.includes('/') || key.startsWith('export ');
}

/** Warns of each kind of odd key once. The cheap tests come first, because this sees every key. */
export class OddKeys {
  #left: readonly Oddity[] = [];
  #any = /$^/;

  constructor() {
    this.#watch(ODDITIES);
  }

  check(block: Block | KeyBlock): void {
    const keys = 'keys' in block ? block.keys : block.rows.map((row) => row.key ?? '');
    const text = ('keys' in block && block.text) || keys.join('\n');
    const hasHint = HINTS.some((hint) => text.includes(hint)) || INVISIBLE.test(text);
    const hasEquals = text.includes('=');
    for (let at = 0; at < keys.length && this.#left.length > 0; at++) {
      const key = keys[at] as string;
      const isSuspect = hasHint || !hasPlainEdges(key) || (hasEquals && mayBeSetting(key));
      if (isSuspect && this.#any.test(key)) this.#warn(block, at, key);
    }
  }

  #warn(block: Block | KeyBlock, at: number, key: string): void {
    const row = 'rows' in block ? block.rows[at] : undefined;
    const line = 'keys' in block ? block.firstLine + at : row?.line;
    const found = this.#left.filter(({ pattern, isSlip }) => !(isSlip && block.isExact) && pattern.test(key));
    for (const { message } of found) warn(`${block.file}:${line}: ${message}`);
    if (found.length > 0) this.#watch(this.#left.filter((oddity) => !found.includes(oddity)));
  }

  #watch(oddities: readonly Oddity[]): void {
    this.#left = oddities;
    this.#any = new RegExp(oddities.map(({ pattern }) => pattern.source).join('|'));
  }
}
