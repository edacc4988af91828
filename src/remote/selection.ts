import { describe, SignpoolError } from '../errors.js';
import { badOption } from './requests/connection.js';

export interface Patterns {
  /** Globs on the name below the prefix. One with no slash matches at any depth, and a folder's takes all in it. */
  include?: readonly string[];
  /** Wins over `include`. */
  exclude?: readonly string[];
}

/** Which names a job is about. */
export interface Selection {
  has(name: string): boolean;
  /** False if nothing in this folder can be. */
  mayHaveBelow(folder: string): boolean;
}

type Test = (name: string, isFolder?: boolean) => boolean;

/** A checked copy, or undefined if all is selected. */
export function readPatterns(options: Patterns): Required<Patterns> | undefined {
  const [include, exclude] = (['include', 'exclude'] as const).map((name) => {
    const { [name]: given = [] } = options;
    if (!Array.isArray(given)) throw badOption(name, 'an array of globs', given);
    for (const glob of given)
      if (typeof glob !== 'string' || !/^(?!\.?\/*$).{1,4096}$/s.test(glob))
        throw badOption(name, 'a glob', glob);
    return given.slice() as string[];
  }) as [string[], string[]];
  return include.length + exclude.length > 0 ? { include, exclude } : undefined;
}

export async function selectionOf(patterns?: Required<Patterns>): Promise<Selection> {
  if (!patterns) return { has: () => true, mayHaveBelow: () => true };
  const { default: picomatch } = await import('picomatch');

  function testOf(given: string): Test {
    // picomatch would take a file called `raw` for one in `raw/**`.
    const glob = given.replace(/(?<=\/)(?<!^\.?\/)\*\*$/, '');
    // Names are full of these, and picomatch would read them as a regular expression does.
    const plain = glob.replace(/^\.?\/+|\/+$/g, '').replace(/\\.|[()|+"]/gs, (found) => `\\${found.at(-1)}`);
    const pattern = picomatch.makeRe(plain, {
      dot: true,
      nonegate: true,
      windows: false,
      posix: true,
      flags: 's',
    });
    // What picomatch makes of a glob that it cannot read.
    if (pattern.source === '$^')
      throw new SignpoolError('INVALID_OPTION', `${describe(given)} is no whole glob.`);
    const matchesFiles = !glob.endsWith('/');
    // `raw/*` means the files in one folder.
    const matchesFolders = !/\/.*(?<!\*)\*$/s.test(glob);
    const isAtAnyDepth = !glob.includes('/');
    return (name, isFolder = false) => {
      for (let start = 0, end = 0; end < name.length; start = end + 1) {
        end = name.indexOf('/', start);
        if (end === -1) end = name.length;
        const mayMatch = end < name.length || isFolder ? matchesFolders : matchesFiles;
        if (mayMatch && pattern.test(name.slice(isAtAnyDepth ? start : 0, end))) return true;
      }
      return false;
    };
  }

  const [include, exclude] = [patterns.include.map(testOf), patterns.exclude.map(testOf)];
  return {
    has: (name) =>
      (include.length === 0 || include.some((test) => test(name))) && !exclude.some((test) => test(name)),
    mayHaveBelow: (folder) => !exclude.some((test) => test(folder, true)),
  };
}
