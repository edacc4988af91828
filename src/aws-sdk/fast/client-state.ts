import { isRecord } from '../../checks.js';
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

/** The presigner reads these, and a new client lacks them. */
const MAY_BE_ADDED = ['uriEscapePath', 'service'];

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
  /** Settles once the settings that keep their answers have given them. */
  readonly ready: Promise<ClientState | Fallback>;
  readonly #names: string[];
  readonly #values: unknown[];
  readonly #hasOffset: boolean;
  readonly #oddity: Fallback | undefined;
  readonly #middleware: Middleware[];
  readonly #providerNames: string[] = [];
  readonly #keptAnswers: Fields = {};
  #settings = '';
  #hidden = '';
  #hasFailed = false;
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
      this.#hasFailed = true;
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
    return this;
  }

  isCurrent(client: Client): boolean {
    const config = client.config as unknown as Fields;
    const [names, values] = [this.#names, this.#values];
    for (let at = 0; at < names.length; at++) if (config[names[at] as string] !== values[at]) return false;
    return (
      !this.#hasFailed &&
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

/** All that is kept for a client, its secrets among it. It goes when the client does. */
interface Memory {
  state?: ClientState;
  reading?: Promise<ClientState | Fallback>;
}

const memories = new WeakMap<Client, Memory>();

/** The calls of one tick share one look at the client, which is taken after the last of them. */
export function currentState(client: Client): Promise<ClientState | Fallback> | Fallback {
  let memory = memories.get(client);
  if (!memory) {
    if (!isRecord(client)) return SDK_FAILED;
    memory = {};
    memories.set(client, memory);
  }
  memory.reading ??= read(client, memory);
  return memory.reading;
}

async function read(client: Client, memory: Memory): Promise<ClientState | Fallback> {
  await undefined;
  memory.reading = undefined;
  try {
    if (!memory.state?.isCurrent(client)) memory.state = new ClientState(client);
    return await memory.state.ready;
  } catch {
    return SDK_FAILED;
  }
}
