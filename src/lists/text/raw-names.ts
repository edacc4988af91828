import { isUtf8 } from 'node:buffer';

// A byte that is not UTF-8 is kept in a string as a lone surrogate, U+DC80 to U+DCFF, which no decoded text holds.
// Readers refuse such a row at its line, and the hash command turns such a file name back into its bytes.

const ESCAPES_START = 0xdc00;

export const UNDECODABLE = '\udcff';

export function decodeLosslessly(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
    const part = Buffer.from(run, 'latin1');
    return isUtf8(part)
      ? part.toString()
      : Array.from(part, (byte) => String.fromCharCode(ESCAPES_START + byte)).join('');
  });
}

export function encodeLosslessly(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const bytesOf = (char: string): Buffer =>
    char.isWellFormed() ? Buffer.from(char) : Buffer.of(char.charCodeAt(0) - ESCAPES_START);
  return Buffer.concat(Array.from(text, bytesOf));
}
