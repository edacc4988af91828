import { requireFeature } from '../features.js';
import type { Pair } from '../parameter.js';
import type { ResolvedTarget } from '../target.js';
import { badEntry, forEachEntry } from './entries.js';

export const HTTP_TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const PRINTABLE_ASCII = /^[\t -~]*$/;

/** Returns lower-case names, and values as they are to be sent: trimmed, and joined by commas. */
export function readHeaders({ provider, location }: ResolvedTarget, headers: unknown): Pair[] {
  const pairs: Pair[] = [];
  forEachEntry('headers', headers, (given, values) => {
    const name = given.toLowerCase();
    const refuse = (problem: string): never => {
      throw badEntry('headers', given, problem);
    };
    requireFeature(provider, 'signedHeaders');
    if (!(provider.headerName ?? HTTP_TOKEN).test(given) || name === '__proto__')
      refuse('has an invalid name');
    if (name === 'authorization' || provider.reservedHeaders.has(name)) refuse('is set by signing');
    if (pairs.some(([earlier]) => earlier === name))
      refuse('is given twice; use an array for several values');
    for (const value of values.filter((text) => !PRINTABLE_ASCII.test(text))) {
      if (/[\r\n]/.test(value)) refuse('has a line break');
      if (/(?!\t)\p{Cc}/u.test(value)) refuse('has a control character');
      if (!provider.takesAnyHeaderText)
        refuse('has a value that is not ASCII; percent-encode it or use RFC 2047');
    }
    const value = values.map(trimHeaderValue).join(',');
    if (name !== 'host') pairs.push([name, value]);
    else if (value !== location.host) refuse(`is not ${location.host}; set the endpoint instead`);
  });
  return pairs;
}

/** HTTP strips spaces and tabs only, where `trim` would take other white space too. */
export function trimHeaderValue(value: string): string {
  const isBlank = (at: number): boolean => value[at] === ' ' || value[at] === '\t';
  let start = 0;
  let end = value.length;
  while (start < end && isBlank(start)) start++;
  while (end > start && isBlank(end - 1)) end--;
  return value.slice(start, end);
}
