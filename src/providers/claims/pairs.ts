import type { Pair } from '../../signing/parameter.js';
import { refuse } from './verdict.js';

export function splitPairs(text: string, separator: string | RegExp = '&'): Pair[] {
  return text
    .split(separator)
    .filter(Boolean)
    .map((part) => {
      const at = part.indexOf('=');
      return at < 0 ? [part, ''] : [part.slice(0, at), part.slice(at + 1)];
    });
}

export function splitNames(list: string): string[] {
  return list === '' ? [] : list.split(';');
}

/** The value of a signing parameter, which must occur once unless it has a default. */
export function single(pairs: Iterable<Pair>, name: string, byDefault?: string): string {
  const [found, twin] = [...pairs].filter(([other]) => other === name);
  if (twin) refuse('malformed', `${name} is given twice.`);
  return found?.[1] ?? byDefault ?? refuse('malformed', `${name} is missing.`);
}

export function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return refuse('malformed', 'A percent escape is broken, or is not UTF-8.');
  }
}
