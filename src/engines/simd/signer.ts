import type { SigningBatch } from '../engine.js';
import { isDirect, type Template } from '../template.js';
import { type CompiledTemplate, compileTemplate, STATES_BYTES } from './compile-template.js';
import { KERNEL_HASHES, type Kernel, LANES, SLACK_BYTES } from './kernel.js';

// The sizes of Batch and Item in assembly/batch.ts.
const BATCH_BYTES = 40;
const ITEM_BYTES = 16;
const SIGNATURE_BYTES = 32;

const compiled = new WeakMap<Template, CompiledTemplate>();

function compileOnce(kernel: Kernel, hash: number, template: Template): CompiledTemplate {
  const result = compiled.get(template) ?? compileTemplate(kernel, hash, template);
  compiled.set(template, result);
  return result;
}

/** Every value is well formed, so each half of a surrogate pair stands for two of its four bytes. */
function boundsInUtf8({ text, bounds }: SigningBatch): Uint32Array {
  const joined = text.join('');
  let at = 0;
  let bytes = 0;
  return bounds.map((bound) => {
    for (; at < bound; at++) {
      const unit = joined.charCodeAt(at);
      bytes += unit < 0x80 ? 1 : unit < 0x800 || (unit & 0xf800) === 0xd800 ? 2 : 3;
    }
    return bytes;
  });
}

/** The most that the kernel can write, for one text and for all: it checks no bounds itself. */
function worstCase(
  templateOf: Uint32Array,
  bounds: Uint32Array,
  templates: CompiledTemplate[],
): { longest: number; total: number } {
  let longest = 0;
  let total = 0;
  for (let item = 0, bound = 0; item < templateOf.length; item++) {
    const { valueCount, fixedBytes, growth } = templates[templateOf[item] as number] as CompiledTemplate;
    const size = fixedBytes + growth * ((bounds[bound + valueCount] as number) - (bounds[bound] as number));
    bound += valueCount;
    longest = Math.max(longest, size);
    total += size;
  }
  return { longest, total };
}

/** A loop over items gets a function of its own, or V8 optimises all of its caller, several times on each thread. */
function writeAddresses(target: Uint32Array, templateOf: Uint32Array, addresses: Uint32Array): void {
  for (let item = 0; item < templateOf.length; item++)
    target[item] = addresses[templateOf[item] as number] as number;
}

export function signInLanes(kernel: Kernel, batch: SigningBatch): Uint8Array {
  const hash = KERNEL_HASHES.indexOf(batch.hash);
  const count = batch.templateOf.length;
  const templates = batch.templates.map((template) => compileOnce(kernel, hash, template));
  const textBytes = batch.text.reduce((sum, piece) => sum + Buffer.byteLength(piece), 0);
  const isAscii = textBytes === batch.bounds.at(-1);
  const byteBounds = isAscii ? batch.bounds : boundsInUtf8(batch);
  const { longest, total } = worstCase(batch.templateOf, byteBounds, templates);
  const laneBytes = Math.ceil((longest + SLACK_BYTES) / 64) * 64;
  const areDirect = batch.templates.some(isDirect);
  const [record, firstTemplate, templateOf, bounds, text, items, signatures, laneBuffers, output] =
    kernel.layOut([
      BATCH_BYTES,
      templates.reduce((sum, template) => sum + template.bytes.length, 0),
      batch.templateOf.byteLength,
      batch.bounds.byteLength,
      textBytes,
      count * ITEM_BYTES,
      areDirect ? count * SIGNATURE_BYTES : 0,
      LANES * laneBytes,
      total,
    ]);

  const { bytes, words } = kernel;
  let at = firstTemplate;
  const addresses = templates.map((template) => {
    const address = at + STATES_BYTES;
    bytes.set(template.bytes, at);
    at += template.bytes.length;
    return address;
  });
  writeAddresses(words.subarray(templateOf / 4), batch.templateOf, Uint32Array.from(addresses));
  words.set(byteBounds, bounds / 4);
  at = text;
  for (const piece of batch.text) at += bytes.write(piece, at, isAscii ? 'latin1' : 'utf8');
  words.set(
    [hash, count, templateOf, bounds, text, items, signatures, laneBuffers, laneBytes, output],
    record / 4,
  );

  const { signBatch, signBatchDirectly } = kernel.exports;
  return bytes.subarray(output, output + (areDirect ? signBatchDirectly : signBatch)(record));
}
