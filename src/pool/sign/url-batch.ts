import { SignpoolError } from '../../errors.js';
import type { Item } from '../../signing/types.js';
import type { SignedBatch } from './batch-signer.js';
import { copyBytes, decodePieces, splitLines, splitPieces } from './lines.js';
import { itemsOf, type RowOf } from './rows.js';

export interface UrlBatch<T extends Item = Item> {
  /** The items as they were given, other fields and all. */
  items: T[];
  /** A URL a line. */
  bytes: Uint8Array;
  /** Made on first use. */
  readonly urls: string[];
  /** The signing time. A URL lasts from then for its `expiresIn`, plus `roundTo`. */
  date: Date;
}

// Classes, because V8 puts the getter of an object literal in its old space, and the bytes then outlive
// every minor collection.
abstract class LazyUrlBatch<T extends Item> {
  readonly items: T[];
  readonly date: Date;
  abstract readonly bytes: Buffer;
  #urls?: string[];

  constructor({ rows, config, isPlain }: SignedBatch<RowOf<T>>) {
    this.items = isPlain ? (rows as T[]) : itemsOf(rows);
    this.date = new Date(config.context.time * 1000);
  }

  get urls(): string[] {
    this.#urls ??= this.decode();
    return this.#urls;
  }

  protected decode(): string[] {
    return splitLines(this.bytes);
  }

  /** Its consumer has asked for the next batch. */
  abstract leave(): void;
}

export class OwnedUrlBatch<T extends Item> extends LazyUrlBatch<T> implements UrlBatch<T> {
  readonly bytes: Buffer;
  /**
   * Decoded at once, even for a consumer who wants only bytes. Dead buffers go in the next minor collection, which
   * comes when the heap has filled. With nothing to fill it, Node 24 runs a full one for every 64 MB, at half the rate.
   */
  #pieces?: string[];

  constructor(batch: SignedBatch<RowOf<T>>) {
    super(batch);
    this.bytes = copyBytes(batch.lines);
    this.#pieces = decodePieces(batch.lines);
  }

  protected override decode(): string[] {
    return this.#pieces ? splitPieces(this.#pieces) : super.decode();
  }

  leave(): void {
    this.#pieces = undefined;
  }
}

export class BorrowedUrlBatch<T extends Item> extends LazyUrlBatch<T> implements UrlBatch<T> {
  #bytes?: Buffer;

  constructor(batch: SignedBatch<RowOf<T>>) {
    super(batch);
    this.#bytes = typeof batch.lines === 'string' ? copyBytes(batch.lines) : batch.lines;
  }

  /** Once the memory is back in the pool it holds the URLs of other keys, so a late read must fail. */
  get bytes(): Buffer {
    if (this.#bytes) return this.#bytes;
    throw new SignpoolError(
      'BATCH_RETURNED',
      'This batch was borrowed, and went back when the next was asked for. Read it sooner, or do not borrow.',
    );
  }

  leave(): void {
    this.#bytes = undefined;
  }
}
