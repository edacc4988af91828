import { giveWay, isOverBudget } from '../../flow/budget.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { slices } from '../../flow/groups.js';
import { inOrder, type Started, started } from '../../flow/in-order.js';
import { readTarget } from '../../providers/index.js';
import type { Location } from '../../signing/location.js';
import { signLoneRequest } from '../../signing/lone-request.js';
import { draftForm } from '../../signing/post-form.js';
import type { Form } from '../../signing/request/form.js';
import type { Request } from '../../signing/request/item.js';
import type { Plan } from '../../signing/request/options.js';
import { type Dependencies, SigningConfig } from '../../signing/signing-config.js';
import type { ResolvedTarget } from '../../signing/target.js';
import type { AnyTarget, SignedForm } from '../../signing/types.js';
import type { Runtime } from '../runtime.js';
import { BatchSigner, type SignedBatch, type SigningJob, USUAL_WEIGHT } from './batch-signer.js';
import { type CredentialSource, credentialSource } from './credential-source.js';
import { BATCH_WEIGHT, type Group, PRIVATE_KEY_ITEMS, pack } from './pack.js';
import type { Row } from './rows.js';

export const BATCH_ITEMS = 2048;
/** A smaller job is done sooner here than on two warm workers. `npm run bench` measures it. */
const BREAK_EVEN_ITEMS = 2048;
/** In a larger job, where batches overlap, a batch is worth sending from one such worker's share on. */
const SMALLEST_SHARE = BREAK_EVEN_ITEMS / 2;

type Groups<R> = Iterable<Group<R>> | AsyncIterable<Group<R>>;

/** Gives consecutive arrays their positions in the whole. */
export async function* numbered<R>(arrays: Iterable<R[]> | AsyncIterable<R[]>): AsyncGenerator<Group<R>> {
  let count = 0;
  for await (const rows of arrays) {
    const offset = count;
    count += rows.length;
    yield { rows, indexOf: (at) => offset + at };
  }
}

/** Turns a bucket's rows into batches, and has them signed. */
export class Signer {
  readonly target: ResolvedTarget;
  /** Where the latest credentials have put the bucket. */
  location: Location;
  readonly #runtime: Runtime;
  readonly #credentials: CredentialSource;
  readonly #batches: BatchSigner;
  #dependencies?: Dependencies;

  constructor(runtime: Runtime, given: AnyTarget) {
    this.#runtime = runtime;
    this.target = readTarget(given, runtime.warnOnce);
    this.#credentials = credentialSource(given, this.target.provider, runtime);
    this.#batches = new BatchSigner(runtime, this.#credentials.timeoutSeconds);
    const credentials = this.#credentials.fresh();
    this.location = credentials ? this.target.locationFor(credentials) : this.target.location;
  }

  /** All signing starts here, so this is where it waits for its share of the event loop. */
  async config(plan: Plan, cancellation: Cancellation): Promise<SigningConfig> {
    const { keys, engines, warnOnce } = this.#runtime;
    this.#dependencies ??= { keys, warnOnce, primitives: await engines.primitives() };
    const credentials = this.#credentials.fresh() ?? (await this.#credentials.fetch(cancellation));
    await giveWay();
    cancellation.throwIfCancelled();
    const config = new SigningConfig(this.target, plan, this.#dependencies, credentials);
    this.location = config.context.location;
    return config;
  }

  async signForm(form: Form, { plan, cancellation }: SigningJob<never>): Promise<SignedForm> {
    const config = await this.config(plan, cancellation);
    return this.#batches.signText(config, draftForm(config, form), cancellation);
  }

  /** One request, with no promise made. Gives nothing if that would take a wait, or if the lanes are asked for. */
  signAtOnce(request: Request, plan: Plan): { config: SigningConfig; lines: string } | undefined {
    const credentials = this.#credentials.fresh();
    if (
      !credentials ||
      credentials.privateKey ||
      !this.#dependencies ||
      this.#runtime.engines.forSigning(1) === 'simd' ||
      isOverBudget()
    )
      return undefined;
    const startedAt = this.#runtime.startBatch();
    const config = new SigningConfig(this.target, plan, this.#dependencies, credentials);
    const lines = signLoneRequest(config, this.#batches.templates, request);
    this.#runtime.recordBatch('sign', 1, lines.length, startedAt);
    return { config, lines };
  }

  /** Signs an array, and hands over its batches in order. */
  async all<R extends Row>(
    rows: readonly R[],
    job: SigningJob<R>,
    take: (batch: SignedBatch<R>) => void,
  ): Promise<void> {
    const { threads } = this.#runtime;
    const isSlow = rows.length > PRIVATE_KEY_ITEMS && this.#credentials.fresh()?.privateKey;
    if (isSlow || rows.length >= BREAK_EVEN_ITEMS) {
      const fairShare = Math.ceil(rows.length / Math.max(1, threads.size));
      const size = Math.min(Math.max(fairShare, SMALLEST_SHARE), BATCH_ITEMS);
      const groups = numbered(slices(rows, size));
      for await (const batch of this.stream(groups, { ...job, total: rows.length })) take(batch);
      return;
    }
    // The generators of `stream` would cost a lone URL as much as signing it.
    const group: Group<R> = { rows, indexOf: (at) => at };
    for (let next = 0; next < rows.length; ) {
      const config = await this.config(job.plan, job.cancellation);
      const packed = pack(group, next, { config, templates: this.#batches.templates, onError: job.onError });
      next = packed.end;
      if (packed.error) throw packed.error;
      if (packed.rows.length === 0) continue;
      const signing = this.#batches.sign(packed, job, packed.builder.weight < BATCH_WEIGHT);
      const batch = signing instanceof Promise ? await signing : signing;
      take(batch);
      this.#batches.giveBack(batch);
    }
  }

  /** A batch's lines are valid until the next batch is asked for. */
  async *stream<R extends Row>(groups: Groups<R>, job: SigningJob<R>): AsyncGenerator<SignedBatch<R>> {
    for await (const batch of inOrder(this.#dispatch(groups, job), () => this.#window())) {
      yield batch;
      this.#batches.giveBack(batch);
    }
  }

  #window(): number {
    const credentials = this.#credentials.fresh();
    // Working ahead on the calling thread would only push results out of the CPU's cache. A batch that goes stale is
    // signed again, which a sign function would be asked, and billed, for.
    const usesThreads = credentials && !(credentials.privateKey && 'sign' in credentials.privateKey);
    const { threads, window } = this.#runtime;
    return usesThreads && threads.areReady ? window + threads.standInBatches : 1;
  }

  async *#dispatch<R extends Row>(
    groups: Groups<R>,
    job: SigningJob<R>,
  ): AsyncGenerator<Started<SignedBatch<R>>> {
    const { plan, cancellation, onError } = job;
    for await (const group of groups) {
      for (let next = 0; next < group.rows.length; ) {
        const config = await this.config(plan, cancellation);
        const packed = pack(group, next, { config, templates: this.#batches.templates, onError });
        next = packed.end;
        const { rows, builder, error } = packed;
        const isSmall = group.rows.length < SMALLEST_SHARE && builder.weight < SMALLEST_SHARE * USUAL_WEIGHT;
        if (rows.length > 0) yield started(cancellation.race(this.#batches.sign(packed, job, isSmall)));
        if (error) throw error;
      }
    }
  }
}
