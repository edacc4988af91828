import { GetObjectCommand } from '@aws-sdk/client-s3';
import type { Credentials } from '../../index.js';
import { type Fallback, fallback } from '../route.js';
import type { Client, Fields } from '../types.js';
import { holdsOnly, listMiddleware, type Middleware } from './middleware.js';
import { customInClient } from './stock.js';

/** Settings that may be functions, whose answers can change a URL. */
const PROVIDERS = [
  ...Object.values(GetObjectCommand.getEndpointParameterInstructions() ?? {}).flatMap((parameter) =>
    parameter.type === 'builtInParams' || parameter.type === 'clientContextParams' ? [parameter.name] : [],
  ),
  'requestChecksumCalculation',
  'responseChecksumValidation',
];
const DAY_MS = 86_400_000;

/** A client's settings and middleware at one moment. */
export class ClientState {
  /** Why no check of this client could prove anything. */
  readonly custom: Fallback | undefined;
  /** The settings to ask before each batch. */
  readonly providers: (() => unknown)[];
  readonly credentials: () => Promise<Credentials>;
  readonly #config: Fields;
  readonly #stack: Client['middlewareStack'];
  readonly #names: string[];
  readonly #values: unknown[];
  readonly #providerNames: string[];
  readonly #middleware: Middleware[];

  constructor(client: Client) {
    const config: Fields = { ...client.config };
    // The SDK's presigner ignores the offset, which can move with every response. A large one lets a check show it.
    config.systemClockOffset &&= DAY_MS;
    this.#config = config;
    this.#stack = client.middlewareStack.clone();
    this.#names = Object.keys(config).filter((name) => name !== 'systemClockOffset');
    this.#values = this.#names.map((name) => config[name]);
    this.#providerNames = PROVIDERS.filter((name) => typeof config[name] === 'function');
    this.#middleware = listMiddleware(client.middlewareStack);
    this.providers = this.#providerNames.map((name) => config[name] as () => unknown);
    this.credentials = client.config.credentials;
    this.custom = oddSetting(config) ?? customInClient(client);
  }

  isCurrent(client: Client): boolean {
    const config = client.config as unknown as Fields;
    const [names, values] = [this.#names, this.#values];
    for (let at = 0; at < names.length; at++) if (config[names[at] as string] !== values[at]) return false;
    return (
      holdsOnly(client.middlewareStack, this.#middleware) &&
      !config.systemClockOffset === !this.#config.systemClockOffset &&
      (this.custom !== undefined || !oddSetting(config))
    );
  }

  /** A client that always gives these answers, so that nothing changes while the SDK is being checked. */
  pinned(answers: unknown[], credentials: Credentials): Client {
    const config: Fields = { ...this.#config, credentials: async () => ({ ...credentials }) };
    for (const [at, name] of this.#providerNames.entries()) config[name] = async () => answers[at];
    return { config: config as unknown as Client['config'], middlewareStack: this.#stack };
  }
}

function oddSetting({ credentials, clientContextParams }: Fields): Fallback | undefined {
  if (typeof credentials !== 'function') return fallback('client', 'The client has no credential provider.');
  for (const _ in clientContextParams as object)
    return fallback('client', 'The client has clientContextParams.');
  return undefined;
}
