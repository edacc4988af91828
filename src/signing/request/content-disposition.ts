import { encodeComponent } from '../../engines/percent-encoding.js';
import { describe, SignpoolError } from '../../errors.js';
import type { Message } from '../../wording.js';
import { checkLimit, MAX_PARAMETER_CHARACTERS } from '../limits.js';

/** Anything but printable ASCII, and the quote, backslash and percent sign, which browsers read differently. */
const UNSAFE_IN_QUOTES = /[^ !#$&-[\]-~]/gu;
const SAFE_IN_QUOTES = /^[ !#$&-[\]-~]*$/;
const DOWNLOAD_AS: Message = ({ option }) => option('downloadAs');

/** RFC 6266: a name that quotes cannot hold gets an ASCII stand-in, and its exact form in `filename*`. */
export function attachment(name: unknown): string {
  if (typeof name !== 'string' || name === '') throw notAName(name);
  checkLimit(DOWNLOAD_AS, name.length, MAX_PARAMETER_CHARACTERS, 'characters');
  if (SAFE_IN_QUOTES.test(name)) return `attachment; filename="${name}"`;
  if (!name.isWellFormed() || /\p{Cc}/u.test(name)) throw notAName(name);
  const standIn = name.replace(UNSAFE_IN_QUOTES, '_');
  return `attachment; filename="${standIn}"; filename*=UTF-8''${encodeComponent(name)}`;
}

function notAName(name: unknown): SignpoolError {
  return new SignpoolError(
    'INVALID_OPTION',
    ({ option }) =>
      `${option('downloadAs')} must be a file name without control characters or lone surrogates, not ${describe(name)}.`,
  );
}
