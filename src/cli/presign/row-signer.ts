import { describe, SignpoolError } from '../../errors.js';
import type { Bucket } from '../../pool/bucket.js';
import type { UrlBatch } from '../../pool/sign/url-stream.js';
import type { SigningPool } from '../../pool/signing-pool.js';
import type { Item, SignOptions, Target } from '../../signing/types.js';
import { requireBucket } from '../environment.js';
import type { TargetFlags } from '../flags.js';
import { badInput } from '../problems.js';
import type { Block, Row } from '../readers/row.js';
import { warnOnce } from '../terminal.js';

const MOST_BUCKETS = 1024;
const DOT_SEGMENT = /(?:^|\/)\.\.?(?:\/|$)/;
const EDGE_SPACE = /^\s|\s$/;

export interface SignedBlock extends Block {
  /** Bucket by bucket. A row that is in none has a `problem`. */
  batches: UrlBatch<Row & Item>[];
  /** Every row was signed, and the batches are in the rows' order. */
  isPlain: boolean;
}

/** Signs rows, each for the bucket that it names. */
export class RowSigner {
  readonly #pool: SigningPool;
  readonly #target: Target;
  readonly #flags: TargetFlags;
  readonly #options: SignOptions;
  readonly #buckets = new Map<string | undefined, Bucket>();

  constructor(pool: SigningPool, target: Target, flags: TargetFlags, options: SignOptions) {
    this.#pool = pool;
    this.#target = target;
    this.#flags = flags;
    this.#options = options;
  }

  /** Signs one throwaway URL, so that a wrong flag is reported once, and not as the fault of every row. */
  async checkFlags(): Promise<void> {
    const { bucket = 'example-1250000000' } = this.#target;
    await this.#pool.bucket({ ...this.#target, bucket }).presign('key', this.#options);
  }

  async sign({ file, rows }: Block): Promise<SignedBlock> {
    const batches: SignedBlock['batches'] = [];
    const groups = this.#groupByBucket(file, rows);
    for (const [bucket, members] of groups) {
      const onError = (problem: SignpoolError): void => {
        (members[problem.index as number] as Row).problem = problem;
      };
      for await (const batch of bucket.presignStream(members as (Row & Item)[], {
        ...this.#options,
        onError,
      }))
        batches.push(batch);
    }
    const signed = batches.reduce((sum, batch) => sum + batch.items.length, 0);
    return { file, rows, batches, isPlain: groups.size <= 1 && signed === rows.length };
  }

  #groupByBucket(file: string, rows: Row[]): Map<Bucket, Row[]> {
    const groups = new Map<Bucket, Row[]>();
    let last: { row: Row; members: Row[] } | undefined;
    for (const row of rows) {
      if (row.problem) continue;
      if (!last || row.bucket !== last.row.bucket || row.isCos !== last.row.isCos) {
        const bucket = this.#bucketFor(file, row);
        if (!bucket) continue;
        last = { row, members: groups.get(bucket) ?? [] };
        groups.set(bucket, last.members);
      }
      last.members.push(row);
      if (row.key) warnOfOddKey(file, row.line, row.key);
    }
    return groups;
  }

  /** Gives the row a problem if it has no usable bucket. */
  #bucketFor(file: string, row: Row): Bucket | undefined {
    const given = this.#flags.bucket;
    const name = row.bucket ?? given;
    if (name === undefined) requireBucket(this.#flags, `${file}:${row.line}: The row names no bucket. `);
    try {
      if (given !== undefined && name !== given) {
        throw badInput(
          `The row is in the bucket ${describe(name)}, but --bucket is ${given}.`,
          'INVALID_BUCKET',
        );
      }
      if (row.isCos && this.#target.provider !== 'cos')
        throw badInput('A cos:// row needs --provider cos.', 'INVALID_PROVIDER');
      if (this.#buckets.size > MOST_BUCKETS) this.#buckets.clear();
      const bucket = this.#buckets.get(name) ?? this.#pool.bucket({ ...this.#target, bucket: name });
      this.#buckets.set(name, bucket);
      return bucket;
    } catch (error) {
      if (!(error instanceof SignpoolError)) throw error;
      row.problem = error;
      return undefined;
    }
  }
}

function isVisibleAscii(code: number): boolean {
  return code > 0x20 && code < 0x7f;
}

function warnOfOddKey(file: string, line: number, key: string): void {
  const hasPlainEdges = isVisibleAscii(key.charCodeAt(0)) && isVisibleAscii(key.charCodeAt(key.length - 1));
  if (!hasPlainEdges && EDGE_SPACE.test(key)) {
    warnOnce(
      'edge spaces',
      `${file}:${line}: This key starts or ends with a space. Such keys are signed as they are.`,
    );
  }
  if (DOT_SEGMENT.test(key)) {
    warnOnce(
      'dot segments',
      `${file}:${line}: This key has a dot segment (. or ..), which browsers and fetch fold, breaking the signature.`,
    );
  }
}
