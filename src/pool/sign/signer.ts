import { asBuffer } from '../../engines/buffers.js';
import type { EngineName } from '../../engines/engine.js';
import { unsignedItems } from '../../engines/unsigned.js';
import { giveWay } from '../../flow/budget.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { slices } from '../../flow/groups.js';
import { inOrder, type Started, started } from '../../flow/in-order.js';
import { readTarget } from '../../providers/index.js';
import type { PrivateKey } from '../../signing/credentials.js';
import type { Location } from '../../signing/location.js';
import { signLoneRequest } from '../../signing/lone-request.js';
import { draftForm } from '../../signing/post-form.js';
import type { Form } from '../../signing/request/form.js';
import type { Request } from '../../signing/request/item.js';
import type { Plan } from '../../signing/request/options.js';
import { type Dependencies, SigningConfig } from '../../signing/signing-config.js';
import type { ResolvedTarget } from '../../signing/target.js';
import { TemplateCache } from '../../signing/template-cache.js';
import type { AnyTarget, SignedForm } from '../../signing/types.js';
import type { SignTask } from '../../tasks/sign.js';
import type { Runtime } from '../runtime.js';
import { isWorthHandingOver } from '../threads.js';
import { type CredentialSource, credentialSource } from './credential-source.js';
import type { Lines } from './lines.js';
import { BATCH_WEIGHT, type Group, type OnBadRow, type Packed, pack } from './pack.js';
import { signWithPrivateKey } from './private-key.js';
import { type Row, requestOf } from './rows.js';

export const BATCH_ITEMS = 2048;
/** A smaller job is done sooner here than on two warm workers. docs/performance.md has the measurement. */
const BREAK_EVEN_ITEMS = 2048;
/** In a larger job, where batches overlap, a batch is worth sending from one such worker's share on. */
const SMALLEST_SHARE = BREAK_EVEN_ITEMS / 2;
/** That of a URL for a key of 40 characters. */
const USUAL_WEIGHT = 700;
const USUAL_MS: Record<EngineName, number> = { simd: 0.0005, native: 0.002, 'hash-wasm': 0.005 };

export interface SigningJob<R> {
  plan: Plan;
  cancellation: Cancellation;
  onError?: OnBadRow<R>;
  /** How many rows there are, where that is known. */
  total?: number;
}

export interface SignedBatch<R> extends Group<R> {
  config: SigningConfig;
  /** Every row is a plain key. */
  isPlain: boolean;
  lines: Lines;
  /** In milliseconds. A private key may take long, which is no wait for the batch's consumer. */
  signedAt: number;
}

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
  readonly #templates = new TemplateCache();
  #dependencies?: Dependencies;

  constructor(runtime: Runtime, given: AnyTarget) {
    this.#runtime = runtime;
    this.target = readTarget(given, runtime.warnOnce);
    this.#credentials = credentialSource(given, this.target.provider, runtime);
    this.location = this.target.location;
    const credentials = this.#credentials.fresh();
    if (credentials) this.location = this.target.locationFor(credentials);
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

  async signForm(form: Form, job: SigningJob<never>): Promise<SignedForm> {
    const config = await this.config(job.plan, job.cancellation);
    const { stringToSign, complete } = draftForm(config, form);
    const { provider, dependencies, context } = config;
    if (context.credentials.privateKey)
      return complete((await this.#signTexts(config, [stringToSign], job))[0] as string);
    const key = config.signingKey(config.lifetime());
    return complete(dependencies.primitives.hmac(provider.hash, key, stringToSign).toString('hex'));
  }

  /** One URL, with no promise made. Gives nothing if that would take a wait, or if the lanes are asked for. */
  presignAtOnce(request: Request, plan: Plan): string | undefined {
    const credentials = this.#credentials.fresh();
    if (
      !credentials ||
      credentials.privateKey ||
      !this.#dependencies ||
      this.#runtime.engines.forSigning(1) === 'simd'
    )
      return undefined;
    const startedAt = this.#runtime.startBatch();
    const config = new SigningConfig(this.target, plan, this.#dependencies, credentials);
    const line = signLoneRequest(config, this.#templates, request);
    this.#runtime.recordBatch('sign', 1, line.length, startedAt);
    return line.slice(0, -1);
  }

  /** Signs an array, and hands over its batches in order. */
  async all<R extends Row>(
    rows: readonly R[],
    job: SigningJob<R>,
    take: (batch: SignedBatch<R>) => void,
  ): Promise<void> {
    const { threads, spares } = this.#runtime;
    if (rows.length >= BREAK_EVEN_ITEMS) {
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
      const packed = pack(group, next, { config, templates: this.#templates, onError: job.onError });
      next = packed.end;
      if (packed.error) throw packed.error;
      if (packed.rows.length === 0) continue;
      const signing = this.#sign(packed, job, packed.builder.weight < BATCH_WEIGHT);
      const batch = signing instanceof Promise ? await signing : signing;
      take(batch);
      spares.giveBack(this, batch.lines);
    }
  }

  /** A batch's lines are valid until the next batch is asked for. */
  async *stream<R extends Row>(groups: Groups<R>, job: SigningJob<R>): AsyncGenerator<SignedBatch<R>> {
    const runtime = this.#runtime;
    // Working ahead on the calling thread would only push results out of the CPU's cache.
    const window = (): number => (runtime.threads.areReady ? runtime.window : 1);
    for await (const batch of inOrder(this.#dispatch(groups, job), window)) {
      yield batch;
      runtime.spares.giveBack(this, batch.lines);
    }
  }

  async *#dispatch<R extends Row>(
    groups: Groups<R>,
    job: SigningJob<R>,
  ): AsyncGenerator<Started<SignedBatch<R>>> {
    const { plan, cancellation, onError } = job;
    for await (const group of groups) {
      for (let next = 0; next < group.rows.length; ) {
        const config = await this.config(plan, cancellation);
        const packed = pack(group, next, { config, templates: this.#templates, onError });
        next = packed.end;
        const { rows, builder, error } = packed;
        const isSmall = group.rows.length < SMALLEST_SHARE && builder.weight < SMALLEST_SHARE * USUAL_WEIGHT;
        if (rows.length > 0) yield started(cancellation.race(this.#sign(packed, job, isSmall)));
        if (error) throw error;
      }
    }
  }

  #sign<R extends Row>(
    { builder, rows, indexOf, config, isPlain }: Packed<R>,
    job: SigningJob<R>,
    isSmall: boolean,
  ): SignedBatch<R> | Promise<SignedBatch<R>> {
    const { cancellation, total = 0 } = job;
    const runtime = this.#runtime;
    const startedAt = runtime.startBatch();
    const finish = (lines: Lines, signedAt = config.now): SignedBatch<R> => {
      runtime.recordBatch('sign', rows.length, lines.length, startedAt);
      return { rows, indexOf, config, isPlain, lines, signedAt };
    };
    if (config.context.credentials.privateKey) {
      const items = unsignedItems(builder.pack(), config.dependencies.primitives.hexDigest);
      const texts = items.map(({ stringToSign }) => stringToSign);
      return this.#signTexts(config, texts, job, total - indexOf(0)).then((signatures) =>
        finish(items.map(({ complete }, at) => complete(signatures[at] as string)).join(''), Date.now()),
      );
    }
    const engine = runtime.engines.forSigning(rows.length);
    if (rows.length === 1 && engine !== 'simd')
      return finish(signLoneRequest(config, this.#templates, requestOf(rows[0] as string | Request)));
    const task: SignTask = { kind: 'sign', engine, batch: builder.pack(), spare: runtime.spares.take(this) };
    const taskMs = (USUAL_MS[engine] * builder.weight) / USUAL_WEIGHT;
    const mayLeave = !isSmall || isWorthHandingOver(taskMs);
    if (mayLeave) runtime.threads.startIfRepaid(taskMs, (taskMs * (total - indexOf(0))) / rows.length);
    const staysHere = !mayLeave || !runtime.threads.areReady;
    return runtime.run(task, cancellation, staysHere).then((lines) => finish(asBuffer(lines)));
  }

  #signTexts(
    config: SigningConfig,
    texts: string[],
    { cancellation }: SigningJob<never>,
    left = 0,
  ): Promise<string[]> {
    const { threads } = this.#runtime;
    const { timeoutSeconds } = this.#credentials;
    const key = config.context.credentials.privateKey as PrivateKey;
    return signWithPrivateKey(key, texts, { threads, cancellation, timeoutSeconds, left });
  }
}
