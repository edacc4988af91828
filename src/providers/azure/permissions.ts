import type { Pair } from '../../signing/parameter.js';

export interface Action {
  method: string;
  /** On the container itself. */
  isRoot?: boolean;
  operation?: string;
  hasVersion: boolean;
}

/** By the method, and where it matters the operation. Any one letter serves, and the first grants least. */
const ON_A_BLOB = new Map([
  ['GET', 'r'],
  ['HEAD', 'r'],
  ['PUT', 'w'],
  ['DELETE', 'd'],
  ['GET tags', 't'],
  ['PUT tags', 't'],
  ['POST query', 'r'],
  ['PUT appendblock', 'aw'],
  ['PUT legalhold', 'i'],
  ['PUT immutabilitypolicies', 'i'],
  ['DELETE immutabilitypolicies', 'i'],
  ['DELETE permanent', 'y'],
]);

/** Any other letter in a container's token would reach every blob in it. */
const ON_A_CONTAINER = new Map([
  ['GET list', 'l'],
  ['GET blobs', 'f'],
]);

export function operationOf(query: readonly Pair[]): string | undefined {
  const named = (wanted: string): string | undefined =>
    query.find(([name]) => name.toLowerCase() === wanted)?.[1].toLowerCase();
  return named('comp') || named('deletetype');
}

/** Undefined if no token serves. */
export function permissionsFor({ method, isRoot, operation, hasVersion }: Action): string | undefined {
  if (isRoot) return ON_A_CONTAINER.get(`${method} ${operation ?? 'list'}`);
  const letters = ON_A_BLOB.get(`${method} ${operation}`) ?? ON_A_BLOB.get(method);
  return letters === 'd' && hasVersion ? 'x' : letters;
}
