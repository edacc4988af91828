import type { SigningBatch } from './engine.js';
import {
  encodeComponent,
  encodeLoosely,
  encodeLoosePath,
  encodePath,
  encodeSingleSlashPath,
} from './percent-encoding.js';
import { Encoding, type ParsedText, type Template } from './template.js';

/** By Encoding. */
const ENCODERS = [
  (value: string) => value,
  encodeComponent,
  encodePath,
  encodeSingleSlashPath,
  encodeLoosely,
  encodeLoosePath,
];

/** Most values are in both the canonical text and the output, so `encoded` keeps them by placeholder. */
export function fill(
  { pieces, ending }: ParsedText,
  values: string[],
  encoded: string[],
  digest: string,
): string {
  let text = '';
  for (const { literal, slot, encoding } of pieces) {
    const encode = encoding < Encoding.digest ? ENCODERS[encoding] : undefined;
    const at = slot * Encoding.digest + encoding;
    if (encode) encoded[at] ??= encode(values[slot] as string);
    text += literal + (encode ? encoded[at] : digest);
  }
  return text + ending;
}

/** Unpacks a batch. */
export function forEachItem(
  { templates, templateOf, bounds, text }: SigningBatch,
  visit: (template: Template, values: string[]) => void,
): void {
  const joined = text.join('');
  let bound = 0;
  for (const index of templateOf) {
    const template = templates[index] as Template;
    const values: string[] = [];
    while (values.length < template.valueCount) values.push(joined.slice(bounds[bound], bounds[++bound]));
    visit(template, values);
  }
}
