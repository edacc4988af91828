import { DIGEST_BYTES, type Primitives, type SigningBatch, type SigningHash } from './engine.js';
import { fill, forEachItem } from './fill.js';
import { BLOCK_BYTES, INNER_PAD, OUTER_PAD, writeKeyBlock } from './hmac-pads.js';
import { DIGEST, Encoding, isDirect, parseText, type Template } from './template.js';

type HexDigest = Primitives['hexDigest'];
type SignOne = (values: string[], hexDigest: HexDigest) => string;

const prepared = new WeakMap<Template, SignOne>();

/** Both HMAC messages are laid out once, so that a signature is three one-shot hashes. */
function prepareHashed(hash: SigningHash, template: Template): SignOne {
  const canonical = parseText(template.canonical);
  const output = parseText(template.output);
  const stringToSign = template.stringToSign.replace(DIGEST, '00'.repeat(DIGEST_BYTES[hash]));
  const digestAt = BLOCK_BYTES + template.stringToSign.indexOf(DIGEST);
  const inner = Buffer.alloc(BLOCK_BYTES + stringToSign.length);
  const outer = Buffer.alloc(BLOCK_BYTES + DIGEST_BYTES[hash]);
  writeKeyBlock(inner, template.key, INNER_PAD);
  writeKeyBlock(outer, template.key, OUTER_PAD);
  inner.write(stringToSign, BLOCK_BYTES, 'latin1');
  return (values, hexDigest) => {
    const encoded: string[] = new Array(values.length * Encoding.digest);
    inner.write(hexDigest(hash, fill(canonical, values, encoded, '')), digestAt, 'latin1');
    outer.write(hexDigest(hash, inner), BLOCK_BYTES, 'hex');
    return fill(output, values, encoded, hexDigest(hash, outer));
  };
}

function prepareDirect(hash: SigningHash, template: Template): SignOne {
  const asText = (bytes: string): string => Buffer.from(bytes, 'latin1').toString();
  const { pieces, ending } = parseText(template.stringToSign);
  const stringToSign = {
    pieces: pieces.map((piece) => ({ ...piece, literal: asText(piece.literal) })),
    ending: asText(ending),
  };
  const output = parseText(template.output);
  let inner = Buffer.alloc(0);
  const outer = Buffer.alloc(BLOCK_BYTES + DIGEST_BYTES[hash]);
  writeKeyBlock(outer, template.key, OUTER_PAD);
  return (values, hexDigest) => {
    const text = fill(stringToSign, values, [], '');
    if (inner.length < BLOCK_BYTES + 3 * text.length) {
      inner = Buffer.alloc(BLOCK_BYTES + 4 * text.length);
      writeKeyBlock(inner, template.key, INNER_PAD);
    }
    const message = inner.subarray(0, BLOCK_BYTES + inner.write(text, BLOCK_BYTES));
    outer.write(hexDigest(hash, message), BLOCK_BYTES, 'hex');
    const signature = Buffer.from(hexDigest(hash, outer), 'hex').toString('base64');
    return fill(output, values, [], encodeURIComponent(signature));
  };
}

function prepare(hash: SigningHash, template: Template): SignOne {
  const sign = (isDirect(template) ? prepareDirect : prepareHashed)(hash, template);
  prepared.set(template, sign);
  return sign;
}

export function signOne(
  hash: SigningHash,
  template: Template,
  values: string[],
  hexDigest: HexDigest,
): string {
  return (prepared.get(template) ?? prepare(hash, template))(values, hexDigest);
}

/** Signs a batch one item at a time. */
export function signOneByOne(batch: SigningBatch, hexDigest: HexDigest): Uint8Array {
  let lines = '';
  forEachItem(batch, (template, values) => {
    lines += signOne(batch.hash, template, values, hexDigest);
  });
  return Buffer.from(lines, 'latin1');
}
