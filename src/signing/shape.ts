import { Encoding, placeholder, type Template } from '../engines/template.js';
import { literal, type Pair, type Parameter, slotted } from './parameter.js';
import type { Draft, Provider, Texts } from './provider.js';
import { type Fields, withoutNamesIn } from './request/fields.js';
import type { SigningConfig } from './signing-config.js';

// An item's own values become placeholders, so items that differ only in values share a shape and a template.
// The slots run: key, query values, header values, lifetime, payload hash.
// An empty query value is part of the shape, and its slot goes unused, because some providers sign it without `=`.

function lifetimeHasSlot(provider: Provider, own: Fields): boolean {
  return own.expiresIn !== undefined && !provider.needsLifetime;
}

/** Equal for two items exactly when one template serves both. */
export function shapeOf(provider: Provider, own: Fields): string {
  const lifetime = lifetimeHasSlot(provider, own) ? '*' : (own.expiresIn ?? '');
  let shape = `${own.method ?? ''} ${lifetime} ${own.payloadHash ? '#' : ''}`;
  if (own.isRoot) shape += '/';
  if (own.operation !== undefined) shape += JSON.stringify(own.operation);
  for (const [name, value] of own.query) shape += `${value === '' ? '!' : '?'}${name.length}:${name}`;
  for (const [name] of own.headers) shape += ` ${name}`;
  return shape;
}

/** Implies equal shapes. Neighbours nearly always have that, and it costs far less than spelling a shape. */
export function areAlike(a: Fields, b: Fields): boolean {
  return (
    a.method === b.method &&
    a.expiresIn === b.expiresIn &&
    !a.payloadHash === !b.payloadHash &&
    a.isRoot === b.isRoot &&
    a.operation === b.operation &&
    haveSameSlots(a.query, b.query) &&
    haveSameSlots(a.headers, b.headers)
  );
}

function haveSameSlots(a: readonly Pair[], b: readonly Pair[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) {
    const one = a[at] as Pair;
    const other = b[at] as Pair;
    if (one[0] !== other[0] || !one[1] !== !other[1]) return false;
  }
  return true;
}

export function pushOwnValues(
  values: { push(value: string): void },
  provider: Provider,
  own: Fields,
  lifetime: number,
): void {
  for (const pair of own.query) values.push(pair[1]);
  for (const pair of own.headers) values.push(provider.signedHeaderValue(pair[1]));
  if (lifetimeHasSlot(provider, own)) values.push(String(lifetime));
  if (own.payloadHash) values.push(own.payloadHash);
}

export function buildTemplate(
  config: SigningConfig,
  own: Fields,
  lifetime: number,
  key: Uint8Array,
): Template {
  const { provider, context, plan } = config;
  const common = plan.fields;
  let valueCount = 1;
  const slots = (pairs: readonly Pair[]): Parameter[] => pairs.map(([name]) => slotted(name, valueCount++));
  const ownQuery = slots(own.query).map((slot, at) =>
    own.query[at]?.[1] === '' ? literal(slot.name, '') : slot,
  );
  const rawSlot = (): string => placeholder(valueCount++, Encoding.raw);
  const commonQuery = withoutNamesIn(own.query, common.query).map(([name, value]) => literal(name, value));
  const commonHeaders = withoutNamesIn(own.headers, common.headers).map(([name, value]) =>
    literal(name, provider.signedHeaderValue(value)),
  );
  const draft: Draft = {
    method: own.method ?? common.method ?? 'GET',
    query: [...commonQuery, ...ownQuery],
    headers: [literal('host', context.location.host), ...commonHeaders, ...slots(own.headers)],
    lifetime: lifetimeHasSlot(provider, own) ? rawSlot() : String(lifetime),
    payloadHash: own.payloadHash ? rawSlot() : common.payloadHash,
    isRoot: own.isRoot,
    operation: own.operation ?? common.operation,
  };
  if (draft.payloadHash !== undefined && !provider.contentHashHeader) {
    config.dependencies.warnOnce(
      'PAYLOAD_NOT_SIGNED',
      ({ option }) =>
        `A ${provider.name} signature does not cover ${option('payloadHash')}. Sign a Content-MD5 header to bind the body.`,
    );
  }
  return { ...(provider[plan.carrier]?.(draft, context) as Texts), key, valueCount };
}
