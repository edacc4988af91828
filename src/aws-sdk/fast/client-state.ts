import { isRecord } from '../../checks.js';
import type { Credentials } from '../../signing/types.js';
import { type Fallback, fallback } from '../route.js';
import { snapshot } from '../snapshot.js';
import type { Client, Fields } from '../types.js';
import { holdsOnly, listMiddleware, type Middleware } from './middleware.js';
import { SDK_FAILED, setBounded } from './proofs.js';
import { keepsItsAnswer, looksForEndpoint, PROVIDERS, type Provider, readHidden } from './providers.js';
import { findCustom, oddSetting, spellSettings } from './settings.js';
import { spell } from './spelling.js';
import { Tenant } from './tenant.js';

const MOST_TENANTS = 256;
/** The presigner reads these, and a new client lacks them. */
const MAY_BE_ADDED = ['uriEscapePath', 'service'];

const ODD_ANSWER = fallback('client', 'A function of the client returns what is not plain data.');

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
  readonly #oddity: string | undefined;
  readonly #middleware: Middleware[];
  readonly #providerNames: string[] = [];
  readonly #keptAnswers: Fields = {};
  #settings = '';
  #hidden = '';
  #hasFailed = false;
  readonly #tenants = new Map<string, Tenant>();
  #lastTenant?: Tenant;

  constructor(client: Client) {
    const config = client.config as unknown as Fields;
    // The offset can move with every response.
    this.#names = [...Object.keys(config).filter((name) => name !== 'systemClockOffset'), ...MAY_BE_ADDED];
    this.#values = this.#names.map((name) => config[name]);
    this.#hasOffset = Boolean(config.systemClockOffset);
    this.#oddity = oddSetting(config)?.message;
    this.#middleware = listMiddleware(client.middlewareStack);
    this.credentials = client.config.credentials;
    this.ready = this.#read(client, config).catch(() => {
      this.#hasFailed = true;
      return SDK_FAILED;
    });
  }

  async #read(client: Client, config: Fields): Promise<ClientState | Fallback> {
    const custom = findCustom(client);
    if (custom) return custom;
    this.#settings = spellSettings(client);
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
      oddSetting(config)?.message === this.#oddity
    );
  }

  /** The tenant of the callers who get these answers from `providers`, and these credentials. */
  tenantFor(given: unknown[], credentials: Credentials): Tenant | Fallback {
    if (this.#lastTenant?.isFor(given, credentials)) return this.#lastTenant;
    const copy = snapshot(given);
    const answers = { ...this.#keptAnswers };
    for (const [at, name] of this.#providerNames.entries()) answers[name] = copy[at];
    const { accessKeyId, secretAccessKey, sessionToken } = credentials ?? {};
    const others: object[] = [];
    const spellOther = (value: object): string => `${others.push(value)}`;
    const spelt = spell(answers, spellOther);
    const id = spelt + spell([accessKeyId, secretAccessKey, sessionToken], spellOther);
    if (others.length > 0) return ODD_ANSWER;
    this.#lastTenant = this.#tenants.get(id);
    if (!this.#lastTenant) {
      const profile = { settings: this.#settings, answers, spelt: this.#hidden + spelt };
      this.#lastTenant = new Tenant(profile, copy, { accessKeyId, secretAccessKey, sessionToken });
      setBounded(this.#tenants, id, this.#lastTenant, MOST_TENANTS);
    }
    return this.#lastTenant;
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
