import { badInput, InputError, UsageError } from '../problems.js';
import type { ReadOptions } from '../row.js';
import type { Head } from './layout.js';
import { signOfMore } from './signs.js';

// Stops a run before it has signed what is surely no list of keys, and warns where that is in doubt.

const TABLE_RULE = /^ {0,80}[\u2500-\u257f]|^(?=[-=+|: ]+$).*(?:-{3}|={3})/;
const DOCUMENT = /^\s*<(?:\?xml|!doctype|html|[\w:]+ xmlns)/i;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const NO_TEXT = /[\x01-\x08\x0e-\x1a]/;

export function ambiguous(file: string, cause: string, advice: string): UsageError {
  return new UsageError(`${file}: ${cause}. Give --from lines if every line is a key, or ${advice}.`);
}

export function judgeLines({ file, lines }: Head, { warn, mustExist }: ReadOptions): void {
  const { cause, isSure, advice } = signOfMore(lines) ?? {};
  const cut = 'cut the keys out of the lines first';
  if (isSure) throw ambiguous(file, `The lines ${cause}`, advice ? `${advice}, or ${cut}` : cut);
  if (!cause || mustExist) return;
  const flags = 'If this is a table, give --column; if not, --from lines. --must-exist asks the bucket.';
  warn(`${file}: The lines ${cause}. Each whole line is taken as a key. ${flags}`);
}

/** For what is neither a list nor a table that can be read exactly. */
export function refuseOtherContent({ file, text, lines }: Head): void {
  if (NO_TEXT.test(text) && (text.includes('\0') || !text.isWellFormed()))
    throw new InputError(file, badInput('This is binary data, not a list. Export it as CSV.'));
  if (text.includes('\0'))
    throw new UsageError(`${file}: There are NUL characters. Give --from nul if they part the keys.`);
  if (DOCUMENT.test(text)) throw ambiguous(file, 'This is XML or HTML', 'export the keys as CSV or JSON');
  if (/^\.(?:\/.*)?:$/.test(lines[0] ?? ''))
    throw ambiguous(file, 'The lines stand under the names of their folders', 'use find');
  if (lines.length > 1 && lines.slice(0, 10).some((line) => TABLE_RULE.test(line)))
    throw ambiguous(
      file,
      'This is drawn with rules, and its padding hides where keys end',
      'export it as CSV',
    );
}
