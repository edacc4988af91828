import { badInput, InputError, UsageError } from '../problems.js';
import { signOfMore } from './signs.js';

// Stops a run before it has signed what is no list of keys.

const TABLE_RULE = /^ {0,80}(?:[\u2500-\u257f]|(?=[-=+|: ]+$).*(?:-{3}|={3}))/;
const DOCUMENT = /^\s*<(?:\?xml|!doctype|html|[\w:]+ xmlns)/i;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const NO_TEXT = /[\x01-\x08\x0e-\x1a]/;

export function ambiguous(file: string, cause: string, advice: string): UsageError {
  return new UsageError(`${file}: ${cause}. Give --from lines if every line is a key, or ${advice}.`);
}

export function refuseMoreThanKeys(file: string, lines: readonly string[]): void {
  const sign = signOfMore(lines);
  if (!sign) return;
  const advice = `${sign.advice ? `${sign.advice}, or ` : ''}cut the keys out of the lines first`;
  throw ambiguous(file, `The lines ${sign.cause}`, advice);
}

/** For what is neither a list nor a table that can be read exactly. */
export function refuseOtherContent(file: string, head: string, lines: readonly string[]): void {
  if (NO_TEXT.test(head) && (head.includes('\0') || !head.isWellFormed()))
    throw new InputError(file, badInput('This is binary data, not a list. Export it as CSV.'));
  if (head.includes('\0'))
    throw new UsageError(`${file}: There are NUL characters. Give --from nul if they part the keys.`);
  if (DOCUMENT.test(head)) throw ambiguous(file, 'This is XML or HTML', 'export the keys as CSV or JSON');
  if (lines.length > 1 && lines.slice(0, 10).some((line) => TABLE_RULE.test(line)))
    throw ambiguous(
      file,
      'This is drawn with rules, and its padding hides where keys end',
      'export it as CSV',
    );
}
