/**
 * Splits a heading or a command as the AWS CLI does: at spaces, with quotes and backslashes, and with nothing expanded.
 * Undefined if a quote or an escape is left open.
 */
export function splitWords(text: string, asOnWindows = false): string[] | undefined {
  if (!/["'\\]/.test(text)) return text.match(/[^ \t\r\n]+/g) ?? [];
  // On Windows, only the backslashes before a double quote escape anything.
  const escaped = asOnWindows ? text.replace(/\\+"?/g, (run) => (run.endsWith('"') ? run : run + run)) : text;
  const words: string[] = [];
  let word: string | undefined;
  let quote: string | undefined;
  let isEscaped = false;
  for (const char of escaped) {
    if (isEscaped) {
      word = (word ?? '') + (quote && !'"\\'.includes(char) ? `\\${char}` : char);
      isEscaped = false;
    } else if (char === '\\' && quote !== "'") isEscaped = true;
    else if (char === quote) quote = undefined;
    else if (!quote && (char === '"' || (char === "'" && !asOnWindows))) [quote, word] = [char, word ?? ''];
    else if (quote || !' \t\r\n'.includes(char)) word = (word ?? '') + char;
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  if (quote || isEscaped) return undefined;
  return word === undefined ? words : [...words, word];
}
