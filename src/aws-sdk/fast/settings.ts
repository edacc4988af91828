import { type Fallback, fallback } from '../route.js';
import type { Client, Fields } from '../types.js';
import { listMiddleware, type Middleware } from './middleware.js';
import { IRRELEVANT, looksForEndpoint, PROVIDERS } from './providers.js';
import { areAlike, identityOf, spell } from './spelling.js';
import { STOCK, spellClientStack } from './stock.js';

const STOCK_NAMES = Object.keys(STOCK);
/** Settings that are code, and are given the request or its key. */
const HOOKS = ['endpointProvider', 'httpAuthSchemeProvider', 'protocol', 'signer', 'signerConstructor'];
/** Settings whose entries can be changed in place. A new client has none in them. */
const TABLES = ['clientContextParams', 'checksumAlgorithms'];

/** Each client gets closures and instances of its own, so those are compared by their code. */
function haveOneCode(a: object, b: object): boolean {
  if (a === b) return true;
  if (typeof a === 'function' || typeof b === 'function') return typeof a === typeof b && `${a}` === `${b}`;
  return Object.getPrototypeOf(a) === Object.getPrototypeOf(b);
}

/** A setting that is there and `undefined` is not one that is missing: it hides the presigner's default. */
function isStock(name: string, value: unknown): boolean {
  return name in STOCK && (value === STOCK[name] || areAlike(STOCK[name], value, haveOneCode));
}

/** Why no check of a client with these settings could prove anything. It runs before each batch. */
export function oddSetting(config: Fields): Fallback | undefined {
  if (typeof config.credentials !== 'function')
    return fallback('client', 'The client has no credential provider.');
  for (const name of TABLES)
    for (const _ in config[name] as object) return fallback('client', `The client has ${name}.`);
  if (!config.serviceConfiguredEndpoint && looksForEndpoint(config))
    return fallback(
      'client',
      'This old SDK may find an endpoint at any call. Update it, or give the client one.',
    );
  return undefined;
}

/** Text that is equal for two clients only if their URLs are, once their providers give the same answers. */
export function spellSettings(
  client: Client,
  names: string[] = Object.keys(client.config),
  middleware: Middleware[] = listMiddleware(client.middlewareStack),
): string | Fallback {
  const config = client.config as unknown as Fields;
  const { initConfig = config } = client as { initConfig?: unknown };
  const { metadata } = (config.requestHandler ?? {}) as { metadata?: Fields };
  let text = [
    // It tells one copy of the SDK from another.
    spell(config.endpointProvider, identityOf),
    // Middleware goes on reading the object that the client was made with.
    initConfig === config,
    Boolean(config.systemClockOffset),
    // HTTP/2 has another header for the host.
    spell(metadata?.handlerProtocol, identityOf),
  ].join();
  for (const name of STOCK_NAMES) if (!(name in config)) text += ` no ${name}`;
  for (const name of names) {
    if (IRRELEVANT.has(name)) continue;
    if (PROVIDERS.has(name) && typeof config[name] === 'function') text += ` ask ${name}`;
    else if (isStock(name, config[name])) continue;
    else if (HOOKS.includes(name)) return fallback('client', `The client has its own ${name}.`);
    else text += ` ${JSON.stringify(name)}=${spell(config[name], identityOf)}`;
  }
  const stack = spellClientStack(middleware);
  return typeof stack === 'string' ? text + stack : stack;
}
