// The records that ../signer.ts and ../compile-template.ts write. docs/architecture.md has the map.

@unmanaged
export class Batch {
  hash: usize;
  count: usize;
  /** The address of each item's Template. */
  templateOf: usize;
  /** Where each value starts in `text`, and where the last one ends. */
  bounds: usize;
  text: usize;
  /** Room for an Item each. */
  items: usize;
  /** For `signBatchDirectly`: room for a digest each. */
  signatures: usize;
  laneBuffers: usize;
  laneBytes: usize;
  output: usize;
}

/** Follows the inner and the outer HMAC state, of 32 bytes each. The texts are offsets from this record. */
@unmanaged
export class Template {
  valueCount: usize;
  /** How much of the inner HMAC message its state already holds. */
  innerBytes: usize;
  canonical: usize;
  stringToSign: usize;
  output: usize;
}

/** A text is a run of pieces. Each is this record, then literal bytes, then a placeholder to fill. */
@unmanaged
export class Piece {
  literalBytes: u32;
  slot: u16;
  encoding: u16;
}

@unmanaged
export class Item {
  template: Template;
  bounds: usize;
  signature: usize;
  /** The next item of the same length. */
  next: usize;
}

export const END_OF_TEXT: u16 = 0xffff;
export const INNER_STATE_BEFORE: usize = 64;
export const OUTER_STATE_BEFORE: usize = 32;
