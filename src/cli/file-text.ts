/** The text of a small file of settings. Windows PowerShell writes UTF-16, with a byte-order mark. */
export function textOf(bytes: Uint8Array, { keepsMark = false } = {}): string {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding, { ignoreBOM: keepsMark }).decode(bytes);
}
