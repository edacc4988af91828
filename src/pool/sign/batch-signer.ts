import { asBuffer } from '../../engines/buffers.js';
import type { EngineName } from '../../engines/engine.js';
import { type Unsigned, unsignedItems } from '../../engines/unsigned.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { signLoneRequest } from '../../signing/lone-request.js';
import type { Request } from '../../signing/request/item.js';
import type { Plan } from '../../signing/request/options.js';
import type { SigningConfig } from '../../signing/signing-config.js';
import { TemplateCache } from '../../signing/template-cache.js';
import type { SignTask } from '../../tasks/sign.js';
import type { Runtime } from '../runtime.js';
import { isWorthHandingOver } from '../threads.js';
import type { Lines } from './lines.js';
import type { Group, OnBadRow, Packed } from './pack.js';
import { type KeyJob, signWithPrivateKey } from './private-key.js';
import { type Row, requestOf } from './rows.js';

/** That of a URL for a key of 40 characters. */
export const USUAL_WEIGHT = 700;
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

/** Signs a bucket's packed batches, each where it is done soonest. */
export class BatchSigner {
  readonly templates = new TemplateCache();
  readonly #runtime: Runtime;
  readonly #timeoutSeconds: number;

  constructor(runtime: Runtime, timeoutSeconds: number) {
    this.#runtime = runtime;
    this.#timeoutSeconds = timeoutSeconds;
  }

  sign<R extends Row>(
    { builder, rows, indexOf, config, isPlain }: Packed<R>,
    { cancellation, total = 0 }: SigningJob<R>,
    isSmall: boolean,
  ): SignedBatch<R> | Promise<SignedBatch<R>> {
    const runtime = this.#runtime;
    const { threads } = runtime;
    const startedAt = runtime.startBatch();
    const finish = (lines: Lines, signedAt = config.now): SignedBatch<R> => {
      runtime.recordBatch('sign', rows.length, lines.length, startedAt);
      return { rows, indexOf, config, isPlain, lines, signedAt };
    };
    const left = total - indexOf(0);
    const { privateKey } = config.context.credentials;
    if (privateKey) {
      const items = unsignedItems(builder.pack(), config.dependencies.primitives.hexDigest);
      const job = this.#keyJob(cancellation, left);
      return signWithPrivateKey(privateKey, items, job).then((lines) => finish(lines.join(''), Date.now()));
    }
    const engine = runtime.engines.forSigning(rows.length);
    if (rows.length === 1 && engine !== 'simd')
      return finish(signLoneRequest(config, this.templates, requestOf(rows[0] as string | Request)));
    const task: SignTask = { kind: 'sign', engine, batch: builder.pack(), spare: runtime.spares.take(this) };
    const taskMs = (USUAL_MS[engine] * builder.weight) / USUAL_WEIGHT;
    const mayLeave = !isSmall || isWorthHandingOver(taskMs);
    const staysHere = !mayLeave || !threads.willTakeBatch(taskMs, (taskMs * left) / rows.length);
    return runtime.run(task, cancellation, staysHere).then((lines) => finish(asBuffer(lines)));
  }

  /** Its lines will hold another batch's. */
  giveBack({ lines }: SignedBatch<unknown>): void {
    this.#runtime.spares.giveBack(this, lines);
  }

  /** For a text that no template made. */
  async signText<T>(config: SigningConfig, unsigned: Unsigned<T>, cancellation: Cancellation): Promise<T> {
    const { provider, dependencies, context } = config;
    const { privateKey } = context.credentials;
    if (privateKey)
      return (await signWithPrivateKey(privateKey, [unsigned], this.#keyJob(cancellation, 1)))[0] as T;
    const key = config.signingKey(config.lifetime());
    return unsigned.complete(
      dependencies.primitives.hmac(provider.hash, key, unsigned.stringToSign).toString('hex'),
    );
  }

  #keyJob(cancellation: Cancellation, left: number): KeyJob {
    return { threads: this.#runtime.threads, cancellation, timeoutSeconds: this.#timeoutSeconds, left };
  }
}
