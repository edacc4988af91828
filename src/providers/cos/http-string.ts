import { encodeComponent } from '../../engines/percent-encoding.js';
import { joinNames, joinPairs, type Pair, type Parameter, sortPairs } from '../../signing/parameter.js';

interface Request {
  method: string;
  /** Decoded text, unlike V4's. */
  path: string;
  query: Parameter[];
  headers: Parameter[];
}

/** Steps 3 and 4: names are encoded, then lower-cased, then sorted. Values keep their upper-case hex. */
export function signedName(name: string): string {
  return encodeComponent(name).toLowerCase();
}

function signedPairs(parameters: Parameter[]): Pair[] {
  return sortPairs(parameters.map(({ name, encoded }) => [signedName(name), encoded]));
}

/** UrlParamList or HeaderList. */
export function nameList(parameters: Parameter[]): string {
  return joinNames(signedPairs(parameters));
}

/** Step 5. */
export function httpString({ method, path, query, headers }: Request): string {
  return `${method.toLowerCase()}\n${path}\n${joinPairs(signedPairs(query))}\n${joinPairs(signedPairs(headers))}\n`;
}
