import type { Primitives, SigningBatch } from './engine.js';
import { fill, forEachItem } from './fill.js';
import { type ParsedText, parseText } from './template.js';

/** What lacks only its signature. */
export interface Unsigned<Signed = string> {
  stringToSign: string;
  complete(hexSignature: string): Signed;
}

/** For a key that no engine can use. */
export function unsignedItems(batch: SigningBatch, hexDigest: Primitives['hexDigest']): Unsigned[] {
  const parsed = new Map(
    batch.templates.map((template) => [
      template,
      [template.canonical, template.stringToSign, template.output].map(parseText),
    ]),
  );
  const items: Unsigned[] = [];
  forEachItem(batch, (template, values) => {
    const [canonical, stringToSign, output] = parsed.get(template) as [ParsedText, ParsedText, ParsedText];
    const encoded: string[] = [];
    const digest = hexDigest(batch.hash, fill(canonical, values, encoded, ''));
    items.push({
      stringToSign: fill(stringToSign, values, encoded, digest),
      complete: (signature) => fill(output, values, encoded, signature),
    });
  });
  return items;
}
