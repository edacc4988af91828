import { messageOf, SignpoolError, wordingOf } from '../errors.js';
import { InputError, UsageError } from './problems.js';
import { inCommandWords } from './wording.js';

// Everything that goes to stderr.

const CLEAR_LINE = '\r\x1b[K';
const REDRAW_MS = 100;
const BAR_WIDTH = 24;

const warned = new Set<string>();
let hasProgressLine = false;

export function clearProgress(): void {
  if (hasProgressLine) process.stderr.write(CLEAR_LINE);
  hasProgressLine = false;
}

/** A key or a file name could hold a terminal's escape codes, or a mark that turns the text after it round. */
export function printable(text: string): string {
  return text
    .toWellFormed()
    .replace(/\p{Cc}/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`)
    .replace(/\p{Bidi_Control}/gu, jsonEscape);
}

export function jsonEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export function say(message: string): void {
  clearProgress();
  process.stderr.write(`signpool: ${printable(message)}\n`);
}

export function warn(message: string, topic?: string): void {
  if (topic !== undefined && warned.has(topic)) return;
  if (topic !== undefined) warned.add(topic);
  say(`warning: ${message}`);
}

export const warnOnce = (topic: string, message: string): void => warn(message, topic);

/** Only a fault of our own gets a stack trace. */
export function report(error: unknown): void {
  if (error instanceof UsageError) say(error.message);
  else if (error instanceof InputError) say(`${error.message} [${error.code}]`);
  else if (!(error instanceof SignpoolError)) console.error(error);
  // The library wraps whatever our credentials function throws.
  else if (error.code === 'CREDENTIALS_FAILED' && error.cause instanceof SignpoolError) report(error.cause);
  else {
    const cause = error.cause === undefined ? '' : ` ${messageOf(error.cause)}`;
    say(`${inCommandWords(wordingOf(error))}${cause} [${error.code}]`);
  }
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

/** Returns a function that draws a progress line, or undefined where there is no terminal to draw on. */
export function progressLine(
  format: (amount: number) => string,
): ((done: number, total?: number) => void) | undefined {
  if (!process.stderr.isTTY) return undefined;
  const startedAt = performance.now();
  let drawnAt = startedAt;
  return (done, total) => {
    const now = performance.now();
    if (now - drawnAt < REDRAW_MS || done === 0) return;
    drawnAt = now;
    const rate = (done / (now - startedAt)) * 1000;
    let line = `${format(done)}  ${format(rate)}/s`;
    if (total !== undefined && total >= done) {
      const bar = '#'.repeat(Math.round((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '-');
      const seconds = Math.ceil((total - done) / rate);
      const left = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
      line = `[${bar}] ${Math.floor((100 * done) / total)}%  ${line}  ${left} left`;
    }
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    hasProgressLine = true;
  };
}
