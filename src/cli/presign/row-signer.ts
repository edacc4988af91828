import { describe, SignpoolError } from '../../errors.js';
import { Cancellation } from '../../pool/flow/cancellation.js';
import type { Runtime } from '../../pool/runtime.js';
import { type SignedBatch, Signer } from '../../pool/sign/signer.js';
import { NO_FIELDS } from '../../signing/request/fields.js';
import { type Request, readItem } from '../../signing/request/item.js';
import { checkKey } from '../../signing/request/object-key.js';
import { type Plan, readOptions } from '../../signing/request/options.js';
import { readTarget } from '../../signing/site.js';
import type { SignOptions, Target } from '../../signing/types.js';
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
  batches: SignedBatch<Row>[];
  /** Every row was signed, and the batches are in the rows' order. */
  isPlain: boolean;
}

/** Signs rows, each for the bucket that it names. It borrows the pool's buffers, where a Bucket would copy them. */
export class RowSigner {
  readonly #runtime: Runtime;
  readonly #target: Target;
  readonly #flags: TargetFlags;
  readonly #plan: Plan;
  readonly #buckets = new Map<string | undefined, Signer>();
  readonly #cancellation = new Cancellation();

  constructor(runtime: Runtime, target: Target, flags: TargetFlags, options: SignOptions) {
    this.#runtime = runtime;
    this.#target = target;
    this.#flags = flags;
    this.#plan = readOptions(readTarget(this.#anyTarget()), 'url', options);
  }

  /** So that a wrong flag or credential is reported once, and not as the fault of every row. */
  async checkFlags(): Promise<void> {
    const signer = new Signer(this.#runtime, this.#anyTarget());
    await signer.all(
      ['key'],
      { plan: this.#plan, cancellation: this.#cancellation, read: (key) => readItem(signer.site, key) },
      () => {},
    );
  }

  async sign({ file, rows }: Block): Promise<SignedBlock> {
    const batches: SignedBatch<Row>[] = [];
    const groups = this.#groupByBucket(file, rows);
    for (const [signer, members] of groups) {
      const read = (row: Row): Request => {
        if (row.json !== undefined || row.query) return readItem(signer.site, row);
        checkKey(signer.site.provider, row.key);
        return { key: row.key, fields: NO_FIELDS };
      };
      const job = { plan: this.#plan, cancellation: this.#cancellation, read, onError: noteProblem };
      for await (const batch of signer.lend([members], job)) batches.push(batch);
    }
    const signed = batches.reduce((sum, batch) => sum + batch.items.length, 0);
    return { file, rows, batches, isPlain: groups.size <= 1 && signed === rows.length };
  }

  release({ batches }: SignedBlock): void {
    for (const { lines } of batches) this.#runtime.recycle(lines);
  }

  /** Rows may be the only ones to name a bucket. */
  #anyTarget(): Target {
    const { bucket = this.#flags.endpoint === undefined ? 'example-1250000000' : undefined } = this.#target;
    return { ...this.#target, bucket };
  }

  #groupByBucket(file: string, rows: Row[]): Map<Signer, Row[]> {
    const groups = new Map<Signer, Row[]>();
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
  #bucketFor(file: string, row: Row): Signer | undefined {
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
      const bucket = this.#buckets.get(name) ?? new Signer(this.#runtime, { ...this.#target, bucket: name });
      this.#buckets.set(name, bucket);
      return bucket;
    } catch (error) {
      if (!(error instanceof SignpoolError)) throw error;
      row.problem = error;
      return undefined;
    }
  }
}

function noteProblem(problem: SignpoolError, row: Row): void {
  row.problem = problem;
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
  if ((key.includes('./') || key[key.length - 1] === '.') && DOT_SEGMENT.test(key)) {
    warnOnce(
      'dot segments',
      `${file}:${line}: This key has a dot segment (. or ..), which browsers and fetch fold, breaking the signature.`,
    );
  }
}
