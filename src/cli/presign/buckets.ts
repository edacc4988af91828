import { describe } from '../../errors.js';
import type { AnyBucket, AnyTarget, SignOptions } from '../../index.js';
import { isOwnDomain, type TargetFor } from '../environment.js';
import type { TargetFlags } from '../flags.js';
import { badInput } from '../problems.js';

interface Opener {
  bucket(target: AnyTarget): AnyBucket;
}

const MOST_BUCKETS = 1024;
/** Every provider takes this name. */
const ANY_BUCKET = 'example-1250000000';

/** The buckets that rows name, opened as they come. */
export class Buckets {
  /** What addresses must agree with. Rows may be the only ones to name a bucket, so its own may be made up. */
  readonly anyTarget: AnyTarget;
  readonly flags: TargetFlags;
  readonly #pool: Opener;
  readonly #targetFor: TargetFor;
  readonly #open = new Map<string | undefined, AnyBucket>();

  constructor(pool: Opener, targetFor: TargetFor, flags: TargetFlags) {
    this.#pool = pool;
    this.#targetFor = targetFor;
    this.flags = flags;
    this.anyTarget = targetFor(isOwnDomain(flags) ? undefined : (flags.bucket ?? ANY_BUCKET));
  }

  /** So that a wrong flag or credential is reported once, and not as the fault of every row. */
  async check(options: SignOptions): Promise<void> {
    const target = this.#targetFor(this.flags.bucket ?? ANY_BUCKET);
    await this.#pool.bucket(target).presign('key', options);
  }

  open(name = this.flags.bucket): AnyBucket {
    const given = this.flags.bucket;
    if (given !== undefined && name !== given)
      throw badInput(`This is in the bucket ${describe(name)}, but --bucket is ${given}.`, 'INVALID_BUCKET');
    if (this.#open.size > MOST_BUCKETS) this.#open.clear();
    const bucket = this.#open.get(name) ?? this.#pool.bucket(this.#targetFor(name));
    this.#open.set(name, bucket);
    return bucket;
  }
}
