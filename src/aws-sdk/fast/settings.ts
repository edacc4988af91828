import { type Fallback, fallback } from '../route.js';
import type { Client, Fields } from '../types.js';
import { listMiddleware } from './middleware.js';
import { IRRELEVANT, looksForEndpoint, PROVIDERS } from './providers.js';
import { areAlike, identityOf, spell } from './spelling.js';
import { customInClient, STOCK } from './stock.js';

/** Settings that are code, and are given the request or its key. */
const HOOKS = ['endpointProvider', 'httpAuthSchemeProvider', 'protocol', 'signer', 'signerConstructor'];

/** Each client gets closures and instances of its own, so those are compared by their code. */
function haveOneCode(a: object, b: object): boolean {
  if (a === b) return true;
  if (typeof a === 'function' || typeof b === 'function') return typeof a === typeof b && `${a}` === `${b}`;
  return Object.getPrototypeOf(a) === Object.getPrototypeOf(b);
}

/** A setting that is there and `undefined` is not one that is missing: it hides the presigner's default. */
function isStock(config: Fields, name: string): boolean {
  return name in STOCK === name in config && areAlike(STOCK[name], config[name], haveOneCode);
}

/** Why no check of a client with these settings could prove anything. It runs before each batch. */
export function oddSetting(config: Fields): Fallback | undefined {
  if (typeof config.credentials !== 'function')
    return fallback('client', 'The client has no credential provider.');
  for (const _ in config.clientContextParams as object)
    return fallback('client', 'The client has clientContextParams.');
  if (!config.serviceConfiguredEndpoint && looksForEndpoint(config))
    return fallback(
      'client',
      'This old SDK may find an endpoint at any call. Update it, or give the client one.',
    );
  return undefined;
}

export function findCustom(client: Client): Fallback | undefined {
  const config = client.config as unknown as Fields;
  const hook = HOOKS.find((name) => !isStock(config, name));
  const custom = hook && fallback('client', `The client has its own ${hook}.`);
  return oddSetting(config) ?? (custom || customInClient(listMiddleware(client.middlewareStack)));
}

/** Equal for two clients only if their URLs are, once their providers give the same answers. */
export function spellSettings(client: Client): string {
  const config = client.config as unknown as Fields;
  const { initConfig = config } = client as { initConfig?: unknown };
  const { metadata } = (config.requestHandler ?? {}) as Fields;
  let text = spell(
    [
      // It tells one copy of the SDK from another.
      config.endpointProvider,
      // Middleware goes on reading the object that the client was made with.
      initConfig === config,
      Boolean(config.systemClockOffset),
      // HTTP/2 has another header for the host.
      metadata,
    ],
    identityOf,
  );
  for (const name in STOCK) if (!(name in config)) text += ` no ${name}`;
  for (const name in config) {
    if (PROVIDERS.has(name) && typeof config[name] === 'function') text += ` ask ${name}`;
    else if (!IRRELEVANT.has(name) && !isStock(config, name))
      text += ` ${JSON.stringify(name)}=${spell(config[name], identityOf)}`;
  }
  return text + JSON.stringify(listMiddleware(client.middlewareStack).map(({ place }) => place));
}
