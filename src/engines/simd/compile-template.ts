import { BLOCK_BYTES, INNER_PAD, OUTER_PAD, writeKeyBlock } from '../hmac-pads.js';
import { isDirect, type ParsedText, PLACEHOLDER, parseText, type Template } from '../template.js';
import { type Kernel, LANES } from './kernel.js';

// The layout of Template and Piece in assembly/batch.ts.
export const STATES_BYTES = 64;
const RECORD_BYTES = 20;
const PIECE_BYTES = 8;
const END_OF_TEXT = 0xffff;

const LONGEST_HEX_DIGEST = 64;
const LONGEST_ESCAPE = 3;
const LONGEST_BASE64_DIGEST = 44 * LONGEST_ESCAPE;

export interface CompiledTemplate {
  bytes: Uint8Array;
  valueCount: number;
  /** No filled text is longer than `fixedBytes` plus `growth` times the bytes of the item's values. */
  fixedBytes: number;
  growth: number;
}

export function compileTemplate(kernel: Kernel, hash: number, template: Template): CompiledTemplate {
  const { canonical, stringToSign, output, valueCount, key } = template;
  const constant = stringToSign.split(PLACEHOLDER, 1)[0] as string;
  const constantBlocks = constant.slice(0, constant.length - (constant.length % BLOCK_BYTES));
  const sources = [canonical, stringToSign.slice(constantBlocks.length), output];
  const texts = sources.map(parseText);

  const size = texts.reduce((sum, text) => sum + encodedLength(text), STATES_BYTES + RECORD_BYTES);
  // Rounded up so that templates laid end to end keep their records aligned.
  const bytes = Buffer.alloc(Math.ceil(size / 4) * 4);
  writeHmacStates(bytes, kernel, hash, { key, constantBlocks });
  let field = bytes.writeUInt32LE(valueCount, STATES_BYTES);
  field = bytes.writeUInt32LE(BLOCK_BYTES + constantBlocks.length, field);
  let at = STATES_BYTES + RECORD_BYTES;
  for (const text of texts) {
    field = bytes.writeUInt32LE(at - STATES_BYTES, field);
    at = writeText(bytes, at, text);
  }
  return {
    bytes,
    valueCount,
    fixedBytes:
      Math.max(...sources.map((source) => source.length)) +
      (isDirect(template) ? LONGEST_BASE64_DIGEST : LONGEST_HEX_DIGEST),
    growth: LONGEST_ESCAPE * Math.max(...texts.map(mostUsesOfOneValue)),
  };
}

/** Both padded keys, and the start of the string to sign, are the same for every item: hash them once. */
function writeHmacStates(
  target: Buffer,
  kernel: Kernel,
  hash: number,
  { key, constantBlocks }: { key: Uint8Array; constantBlocks: string },
): void {
  const [inner, outer] = kernel.layOut([BLOCK_BYTES + constantBlocks.length, BLOCK_BYTES]);
  const { bytes, words, exports } = kernel;
  writeKeyBlock(bytes.subarray(inner), key, INNER_PAD);
  bytes.write(constantBlocks, inner + BLOCK_BYTES, 'latin1');
  writeKeyBlock(bytes.subarray(outer), key, OUTER_PAD);
  exports.resetState(hash);
  exports.queueBlocks(0, inner, 1 + constantBlocks.length / BLOCK_BYTES);
  exports.queueBlocks(1, outer, 1);
  exports.absorb(hash, false);
  let at = 0;
  for (const lane of [0, 1]) {
    for (let word = 0; word < 8; word++) {
      at = target.writeUInt32LE(words[kernel.state / 4 + word * LANES + lane] as number, at);
    }
  }
}

function encodedLength({ pieces, ending }: ParsedText): number {
  return pieces.reduce((sum, { literal }) => sum + PIECE_BYTES + literal.length, PIECE_BYTES + ending.length);
}

function writeText(target: Buffer, start: number, { pieces, ending }: ParsedText): number {
  let at = start;
  for (const { literal, slot, encoding } of [
    ...pieces,
    { literal: ending, slot: 0, encoding: END_OF_TEXT },
  ]) {
    at = target.writeUInt32LE(literal.length, at);
    at = target.writeUInt16LE(slot, at);
    at = target.writeUInt16LE(encoding, at);
    at += target.write(literal, at, 'latin1');
  }
  return at;
}

function mostUsesOfOneValue({ pieces }: ParsedText): number {
  const uses = new Map<number, number>();
  for (const { slot } of pieces) uses.set(slot, (uses.get(slot) ?? 0) + 1);
  return Math.max(0, ...uses.values());
}
