import { isIntegerIn } from '../../checks.js';
import { describe, SignpoolError } from '../../errors.js';
import { requireFeature } from '../features.js';
import type { Pair } from '../parameter.js';
import { UNSIGNED_PAYLOAD } from '../payload-hash.js';
import type { Provider } from '../provider.js';
import type { ResolvedTarget } from '../target.js';
import type { RequestFields } from '../types.js';
import { readHeaders } from './headers.js';
import { readQuery } from './query.js';

/** Checked RequestFields, with `downloadAs` moved into the query. */
export interface Fields {
  readonly method?: string;
  readonly query: readonly Pair[];
  readonly headers: readonly Pair[];
  readonly expiresIn?: number;
  readonly payloadHash?: string;
  readonly isRoot?: boolean;
  /** What the provider's `operationOf` makes of the query. */
  readonly operation?: string;
}

const NONE: readonly Pair[] = [];

export const NO_FIELDS: Fields = {
  method: undefined,
  query: NONE,
  headers: NONE,
  expiresIn: undefined,
  payloadHash: undefined,
  isRoot: undefined,
  operation: undefined,
};

export const REQUEST_FIELDS: readonly (keyof RequestFields)[] = [
  'method',
  'query',
  'headers',
  'expiresIn',
  'downloadAs',
  'payloadHash',
];

const METHODS = ['GET', 'HEAD', 'PUT', 'POST', 'DELETE', 'OPTIONS', 'PATCH'];

export function readFields(target: ResolvedTarget, given: RequestFields): Fields {
  const { method, query, headers: givenHeaders, expiresIn, downloadAs, payloadHash } = given;
  const hasQuery = query !== undefined || downloadAs !== undefined;
  const hasMore = method !== undefined || expiresIn !== undefined || payloadHash !== undefined;
  if (!hasQuery && !hasMore && givenHeaders === undefined) return NO_FIELDS;
  const headers = givenHeaders === undefined ? NONE : readHeaders(target, givenHeaders);
  const checkedMethod = method === undefined ? undefined : readMethod(method);
  const pairs = hasQuery ? readQuery(target.provider, query, downloadAs) : NONE;
  return {
    method: checkedMethod,
    query: pairs,
    headers,
    expiresIn: expiresIn === undefined ? undefined : readSeconds(target.provider, 'expiresIn', expiresIn),
    payloadHash: readPayloadHash(target.provider, payloadHash, headers),
    isRoot: undefined,
    operation: target.provider.operationOf?.(pairs),
  };
}

export function withPayloadHash(provider: Provider, fields: Fields, hash: string): Fields {
  return { ...fields, payloadHash: readPayloadHash(provider, hash, fields.headers) };
}

/** `own` wins over `common`, name by name. */
export function mergeFields(common: Fields, own: Fields): Fields {
  if (common === NO_FIELDS) return own;
  if (own === NO_FIELDS) return common;
  return {
    method: own.method ?? common.method,
    query: [...withoutNamesIn(own.query, common.query), ...own.query],
    headers: [...withoutNamesIn(own.headers, common.headers), ...own.headers],
    expiresIn: own.expiresIn ?? common.expiresIn,
    payloadHash: own.payloadHash ?? common.payloadHash,
    isRoot: own.isRoot,
    operation: own.operation ?? common.operation,
  };
}

export function withoutNamesIn(overrides: readonly Pair[], pairs: readonly Pair[]): Pair[] {
  return pairs.filter(([name]) => !overrides.some(([override]) => override === name));
}

export function readSeconds({ name, maxLifetime }: Provider, optionName: string, seconds: unknown): number {
  if (isIntegerIn(seconds, 1, maxLifetime)) return seconds;
  throw new SignpoolError('INVALID_EXPIRY', ({ option, duration, durationsUpTo }) => {
    const given = typeof seconds === 'number' ? duration(seconds) : describe(seconds);
    return `${option(optionName)} must be ${durationsUpTo(maxLifetime)} for ${name}, not ${given}.`;
  });
}

function readMethod(method: unknown): string {
  const upperCase = typeof method === 'string' ? method.toUpperCase() : '';
  if (METHODS.includes(upperCase)) return upperCase;
  throw new SignpoolError(
    'INVALID_METHOD',
    `The method is one of ${METHODS.join(', ')}, not ${describe(method)}.`,
  );
}

function readPayloadHash(provider: Provider, given: unknown, headers: readonly Pair[]): string | undefined {
  if (given === undefined && headers.length === 0) return undefined;
  const inHeader = headers.find(([name]) => name === provider.contentHashHeader)?.[1];
  const hash = given === undefined ? inHeader : given;
  if (hash === undefined) return undefined;
  if (typeof hash !== 'string' || (hash !== UNSIGNED_PAYLOAD && !/^[0-9a-f]{64}$/i.test(hash))) {
    throw new SignpoolError(
      'INVALID_PAYLOAD',
      ({ option }) =>
        `${option('payloadHash')} must be a hex SHA-256 or ${UNSIGNED_PAYLOAD}, not ${describe(hash)}.`,
    );
  }
  if (hash !== UNSIGNED_PAYLOAD) requireFeature(provider, 'signedBody');
  const canonical = hash === UNSIGNED_PAYLOAD ? hash : hash.toLowerCase();
  if (inHeader === undefined || inHeader === canonical) return canonical;
  throw new SignpoolError(
    'INVALID_PAYLOAD',
    `The ${provider.contentHashHeader} header must be ${canonical}.`,
  );
}
