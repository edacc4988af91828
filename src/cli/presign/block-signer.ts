import { SignpoolError } from '../../errors.js';
import type { AnyBucket, Item, SignOptions } from '../../index.js';
import { asRows, type Block, type KeyBlock, type Row, sizeOf, sliceOf } from '../../lists/row.js';
import { requireBucket } from '../environment.js';
import type { Buckets } from './buckets.js';

type AnyBlock = Block | KeyBlock;

export interface SignedBlock {
  block: AnyBlock;
  /** A URL a line, for each row that has no problem. Borrowed: valid until the next block is asked for. */
  lines: Uint8Array;
  isAllSigned: boolean;
  /** When a row was signed. */
  dateOf(row: Row): Date;
}

/** Signs blocks in order, each row for the bucket that it names. */
export class BlockSigner {
  readonly #buckets: Buckets;
  readonly #options: SignOptions;
  readonly #source: AsyncIterator<AnyBlock>;
  #next?: Promise<IteratorResult<AnyBlock>>;

  constructor(buckets: Buckets, options: SignOptions, source: AsyncIterable<AnyBlock>) {
    this.#buckets = buckets;
    this.#options = options;
    this.#source = source[Symbol.asyncIterator]();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<SignedBlock> {
    for (let block = await this.#peek(); block; block = await this.#peek()) {
      const bucket = this.#soleBucket(block);
      if (bucket) yield* this.#signRun(bucket);
      else {
        this.#next = undefined;
        yield await this.#signRowByRow(asRows(block));
      }
    }
  }

  /** The next block stays the next until `#next` is cleared, whoever asks. */
  async #peek(): Promise<AnyBlock | undefined> {
    this.#next ??= this.#source.next();
    return (await this.#next).value;
  }

  /** The fast way: one stream for as long as the blocks are sound and in one bucket. */
  async *#signRun(bucket: AnyBucket): AsyncGenerator<SignedBlock> {
    const unsigned: AnyBlock[] = [];
    let isOver = false;
    const pages = async function* (this: BlockSigner): AsyncGenerator<Item[]> {
      for (let block = await this.#peek(); block; block = await this.#peek()) {
        if (isOver || this.#soleBucket(block) !== bucket) return;
        this.#next = undefined;
        unsigned.push(block);
        yield 'keys' in block ? block.keys : block.rows.map(itemOf);
      }
    }.call(this);

    try {
      for await (const batch of bucket.presignStream(pages, {
        ...this.#options,
        paged: true,
        borrow: true,
      })) {
        // A batch is a page, or a part of one.
        const [block, count] = [unsigned.shift() as AnyBlock, batch.items.length];
        if (count < sizeOf(block)) unsigned.unshift(sliceOf(block, count));
        yield {
          block: sliceOf(block, 0, count),
          lines: batch.bytes,
          isAllSigned: true,
          dateOf: () => batch.date,
        };
      }
    } catch (error) {
      isOver = true;
      if (!(error instanceof SignpoolError) || error.index === undefined) throw error;
      for (const block of unsigned) yield await this.#signRowByRow(asRows(block));
    }
  }

  /** Gives each row a URL or a problem. */
  async #signRowByRow(block: Block): Promise<SignedBlock> {
    const groups = new Map<AnyBucket, Row[]>();
    for (const row of block.rows) {
      const bucket = row.problem ? undefined : this.#bucketFor(block.file, row);
      if (bucket) (groups.get(bucket) ?? groups.set(bucket, []).get(bucket))?.push(row);
    }
    const signed = new Map<Item, { url: string; date: Date }>();
    for (const [bucket, rows] of groups) {
      const onError = (problem: SignpoolError): void => {
        (rows[problem.index as number] as Row).problem = problem;
      };
      const options = { ...this.#options, onError, borrow: true };
      for await (const { items, urls, date } of bucket.presignStream(rows as Item[], options))
        for (const [at, row] of items.entries()) signed.set(row, { url: urls[at] as string, date });
    }
    const urls = block.rows.flatMap((row) => signed.get(row as Item)?.url ?? []);
    return {
      block,
      lines: Buffer.from(urls.length === 0 ? '' : `${urls.join('\n')}\n`, 'latin1'),
      isAllSigned: urls.length === block.rows.length,
      dateOf: (row) => signed.get(row as Item)?.date as Date,
    };
  }

  #soleBucket(block: AnyBlock): AnyBucket | undefined {
    if ('keys' in block) return this.#bucketFor(block.file, { line: block.firstLine });
    const [first] = block.rows;
    const isUniform = block.rows.every((row) => !row.problem && row.bucket === first?.bucket);
    return first && isUniform ? this.#bucketFor(block.file, first) : undefined;
  }

  /** Gives the row a problem if it has no usable bucket. */
  #bucketFor(file: string, row: Row): AnyBucket | undefined {
    if (row.bucket === undefined)
      requireBucket(this.#buckets.flags, `${file}:${row.line}: The row names no bucket. `);
    try {
      return this.#buckets.open(row.bucket);
    } catch (error) {
      if (!(error instanceof SignpoolError)) throw error;
      row.problem = error;
      return undefined;
    }
  }
}

/** A plain key costs the library least. */
function itemOf(row: Row): Item {
  return (row.json === undefined && row.query === undefined ? row.key : row) as Item;
}
