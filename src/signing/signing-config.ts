import type { Primitives } from '../engines/engine.js';
import { SignpoolError, type Warn } from '../errors.js';
import type { SigningCredentials } from './credentials.js';
import type { KeyCache } from './key-cache.js';
import type { Context, Provider } from './provider.js';
import { DEFAULT_EXPIRY, type Plan } from './request/options.js';
import type { ResolvedTarget } from './target.js';

/** What signing needs from a pool. */
export interface Dependencies {
  keys: KeyCache;
  primitives: Primitives;
  warnOnce: Warn;
}

/** One reading of the clock and the credentials, which a whole batch or form is signed with. */
export class SigningConfig {
  /** In milliseconds. */
  readonly now = Date.now();
  readonly provider: Provider;
  readonly plan: Plan;
  readonly context: Context;
  readonly dependencies: Dependencies;

  constructor(
    target: ResolvedTarget,
    plan: Plan,
    dependencies: Dependencies,
    credentials: SigningCredentials,
  ) {
    const { provider, region, service } = target;
    const location = target.locationFor(credentials);
    const exact = plan.time ?? Math.floor(this.now / 1000);
    const time = plan.roundTo ? exact - (exact % plan.roundTo) : exact;
    this.provider = provider;
    this.plan = plan;
    this.dependencies = dependencies;
    this.context = { location, region, service, credentials, time, fromClock: plan.time === undefined };
    // `trim` takes a byte-order mark too.
    if (credentials.secretAccessKey !== credentials.secretAccessKey.trim()) {
      const message =
        'The secret key starts or ends with white space or a byte-order mark, and is used as it is.';
      dependencies.warnOnce('SECRET_HAS_WHITESPACE', message);
    }
  }

  /** Seconds from the signing time to the end, checked against the provider's limit and the credentials. */
  lifetime(expiresIn: number = this.plan.fields.expiresIn ?? DEFAULT_EXPIRY): number {
    const { name, maxLifetime } = this.provider;
    const lifetime = expiresIn + this.plan.roundTo;
    if (lifetime > maxLifetime) {
      throw new SignpoolError(
        'INVALID_EXPIRY',
        ({ option, duration }) =>
          `${option('expiresIn')} and ${option('roundTo')} add up to ${duration(lifetime, ' seconds')}; ${name} allows ${duration(maxLifetime)}.`,
      );
    }
    // A signed header is sent at once, so the credentials need not outlast it.
    this.#checkCredentialsLast(this.context.time + (this.plan.carrier === 'url' ? lifetime : 0));
    return lifetime;
  }

  signingKey(lifetime: number): Uint8Array {
    const { keys, primitives } = this.dependencies;
    return keys.get(this.provider.keyRecipe(this.context, lifetime), primitives);
  }

  #checkCredentialsLast(until: number): void {
    const { expiration } = this.context.credentials;
    if (expiration === undefined || expiration.getTime() >= until * 1000) return;
    const code = 'CREDENTIALS_EXPIRE_EARLY';
    const message = `The credentials expire at ${expiration.toISOString()}, and the signature will stop working then, before its own expiry.`;
    if (this.plan.strictExpiry) throw new SignpoolError(code, message);
    this.dependencies.warnOnce(code, message);
  }
}
