import type { Credentials } from '../../signing/types.js';
import { type Fallback, isFallback } from '../route.js';
import { snapshot } from '../snapshot.js';
import type { Client, Fields } from '../types.js';
import { holdsOnly, listMiddleware, type Middleware } from './middleware.js';
import { SDK_FAILED } from './proofs.js';
import { keepsItsAnswer, looksForEndpoint, PROVIDERS, type Provider, readHidden } from './providers.js';
import { oddSetting, spellSettings } from './settings.js';
import { areAlike } from './spelling.js';
import { findTenant, type Tenant } from './tenant.js';

/** A new client lacks these. The presigner reads the first two, and sending a request sets the others. */
const MAY_BE_ADDED = ['uriEscapePath', 'service', 'signingName', 'signingRegion'];

/** What is not plain data may have changed unseen. */
const never = (): boolean => false;

function areSame(kept: unknown[], given: unknown[]): boolean {
  for (let at = 0; at < kept.length; at++) if (!areAlike(kept[at], given[at], never)) return false;
  return true;
}

/** A client's settings and middleware at one moment. */
export class ClientState {
  /** The settings to ask for each caller. */
  readonly providers: Provider[] = [];
  readonly credentials: () => Promise<Credentials>;
  /** A promise until the settings that keep their answers have given them. */
  ready: ClientState | Promise<ClientState | Fallback>;
  readonly #names: string[];
  readonly #values: unknown[];
  readonly #hasOffset: boolean;
  readonly #oddity: Fallback | undefined;
  readonly #middleware: Middleware[];
  readonly #providerNames: string[] = [];
  readonly #keptAnswers: Fields = {};
  #settings = '';
  #hidden = '';
  #isDiscarded = false;
  #last?: { answers: unknown[]; tenant: Tenant };

  constructor(client: Client) {
    const config = client.config as unknown as Fields;
    const names = Object.keys(config);
    // The offset can move with every response.
    this.#names = names.filter((name) => name !== 'systemClockOffset').concat(MAY_BE_ADDED);
    this.#values = this.#names.map((name) => config[name]);
    this.#hasOffset = Boolean(config.systemClockOffset);
    this.#oddity = oddSetting(config);
    this.#middleware = listMiddleware(client.middlewareStack);
    this.credentials = client.config.credentials;
    this.ready = this.#read(client, names).catch(() => {
      this.discard();
      return SDK_FAILED;
    });
  }

  async #read(client: Client, names: string[]): Promise<ClientState | Fallback> {
    const config = client.config as unknown as Fields;
    const settings = this.#oddity ?? spellSettings(client, names, this.#middleware);
    if (typeof settings !== 'string') return settings;
    this.#settings = settings;
    const steady: [string, Provider][] = [];
    for (const name of PROVIDERS) {
      const provider = config[name] as Provider;
      if (typeof provider !== 'function') continue;
      if (name === 'serviceConfiguredEndpoint' && !looksForEndpoint(config)) continue;
      if (keepsItsAnswer(name, provider)) steady.push([name, provider]);
      else this.#providerNames[this.providers.push(provider) - 1] = name;
    }
    this.#hidden = String(await readHidden(config));
    for (const [name, provider] of steady) this.#keptAnswers[name] = await provider();
    this.ready = this;
    return this;
  }

  /** The next caller reads the client anew. */
  discard(): void {
    this.#isDiscarded = true;
  }

  isCurrent(client: Client): boolean {
    const config = client.config as unknown as Fields;
    const [names, values] = [this.#names, this.#values];
    for (let at = 0; at < names.length; at++) if (config[names[at] as string] !== values[at]) return false;
    return (
      !this.#isDiscarded &&
      holdsOnly(client.middlewareStack, this.#middleware) &&
      Boolean(config.systemClockOffset) === this.#hasOffset &&
      oddSetting(config)?.message === this.#oddity?.message
    );
  }

  /** The tenant of the callers who get these answers from `providers`, and these credentials. */
  tenantFor(given: unknown[], credentials: Credentials): Tenant | Fallback {
    const last = this.#last;
    if (last?.tenant.has(credentials) && areSame(last.answers, given)) return last.tenant;
    const copy = snapshot(given);
    const answers = { ...this.#keptAnswers };
    for (const [at, name] of this.#providerNames.entries()) answers[name] = copy[at];
    const tenant = findTenant({ settings: this.#settings, hidden: this.#hidden, answers }, credentials);
    if (!isFallback(tenant)) this.#last = { answers: copy, tenant };
    return tenant;
  }
}

/** All that is kept for a client, its secrets among it. By its settings, as one proxy may stand for many clients. */
const states = new WeakMap<Client['config'], ClientState>();

export function currentState(client: Client): ClientState | Fallback | Promise<ClientState | Fallback> {
  try {
    let state = states.get(client.config);
    if (!state?.isCurrent(client)) {
      state = new ClientState(client);
      states.set(client.config, state);
    }
    return state.ready;
  } catch {
    return SDK_FAILED;
  }
}
