/**
 * What all requests of one shape share. Its texts are ASCII with placeholders. An engine fills them from an
 * item's values, hashes `canonical`, signs `stringToSign` with HMAC under `key`, and returns `output`.
 */
export interface Template {
  canonical: string;
  /** DIGEST stands for the hash of the canonical text. */
  stringToSign: string;
  /** DIGEST or BASE64_DIGEST stands for the signature, and occurs once. */
  output: string;
  /** A derived key of at most one hash block. */
  key: Uint8Array;
  valueCount: number;
}

/** The loose ones leave `!()*` as they are. */
export const Encoding = {
  raw: 0,
  component: 1,
  path: 2,
  singleSlashPath: 3,
  looseComponent: 4,
  loosePath: 5,
  digest: 6,
  base64Digest: 7,
} as const;
export type Encoding = (typeof Encoding)[keyof typeof Encoding];

const FIRST_PLACEHOLDER = 0x100;
const CODES_PER_SLOT = 8;
export const PLACEHOLDER = /([\u0100-\uffff])/;

/** One character outside ASCII, so that ordinary string code can build a template. They sort by slot. */
export function placeholder(slot: number, encoding: Encoding): string {
  return String.fromCharCode(FIRST_PLACEHOLDER + slot * CODES_PER_SLOT + encoding);
}

export const DIGEST: string = placeholder(0, Encoding.digest);
/** Padded, and then percent-encoded. */
export const BASE64_DIGEST: string = placeholder(0, Encoding.base64Digest);

/** A signature in base64 is over `stringToSign` alone, which then holds the values, and its literals as bytes. */
export function isDirect({ output }: Template): boolean {
  return output.includes(BASE64_DIGEST);
}

interface Piece {
  literal: string;
  slot: number;
  encoding: Encoding;
}

/** Each piece is a literal and the placeholder after it; `ending` follows the last. */
export interface ParsedText {
  pieces: Piece[];
  ending: string;
}

export function parseText(text: string): ParsedText {
  const parts = text.split(PLACEHOLDER);
  const pieces: Piece[] = [];
  for (let at = 1; at < parts.length; at += 2) {
    const code = (parts[at] as string).charCodeAt(0) - FIRST_PLACEHOLDER;
    pieces.push({
      literal: narrow(parts[at - 1] as string),
      slot: Math.floor(code / CODES_PER_SLOT),
      encoding: (code % CODES_PER_SLOT) as Encoding,
    });
  }
  return { pieces, ending: narrow(parts.at(-1) as string) };
}

/** V8 keeps a slice of a text with placeholders at two bytes a character, and all that is built from it. */
function narrow(ascii: string): string {
  return Buffer.from(ascii, 'latin1').toString('latin1');
}
