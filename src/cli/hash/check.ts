import type { Algorithm } from '../../engines/engine.js';
import { SignpoolError } from '../../errors.js';
import { ALGORITHMS } from '../../hashing/algorithms.js';
import type { SigningPool } from '../../pool/signing-pool.js';
import { badInput, InputError } from '../problems.js';
import { displayName } from '../readers/bytes.js';
import { readLines } from '../readers/lines.js';
import { readText } from '../readers/text.js';
import { type Expectation, lineAbout, parseChecksumLine } from './checksum-lines.js';
import { hashPaths, OverallProgress } from './hash-paths.js';
import type { Reporter } from './reporter.js';

interface CheckOptions {
  algorithms?: Algorithm[];
  encoding?: string;
}

/** Checks the files of a sha256sum or md5sum list. */
export async function checkList(
  pool: SigningPool,
  list: string,
  options: CheckOptions,
  reporter: Reporter,
): Promise<void> {
  const expectations = await readExpectations(list, options, reporter);
  // Lines about one file follow each other, and it is read once for them all.
  const files: Expectation[][] = [];
  for (const expectation of expectations) {
    const last = files.at(-1);
    if (last?.[0]?.path === expectation.path) last.push(expectation);
    else files.push([expectation]);
  }
  const paths = files.map(([first]) => first?.path ?? '');
  const algorithms = [...new Set(expectations.map(({ algorithm }) => algorithm))];

  let index = 0;
  for await (const result of hashPaths(pool, paths, algorithms, new OverallProgress(paths))) {
    const path = paths[index] as string;
    const isUnreadable = result instanceof SignpoolError;
    const ok =
      !isUnreadable && (files[index] ?? []).every(({ algorithm, hex }) => result.digests[algorithm] === hex);
    index++;
    if (!ok) reporter.fail(isUnreadable ? result : undefined);
    const verdict = ok ? 'OK' : isUnreadable ? 'FAILED open or read' : 'FAILED';
    await reporter.result({ path, ok }, () => lineAbout(path, (name) => `${name}: ${verdict}`));
  }
}

async function readExpectations(
  list: string,
  { algorithms, encoding }: CheckOptions,
  reporter: Reporter,
): Promise<Expectation[]> {
  const expectations: Expectation[] = [];
  const parse = (line: number, text: string): ReturnType<typeof parseChecksumLine> =>
    parseChecksumLine(line, text, algorithms ?? ALGORITHMS);
  for await (const entries of readLines(readText(list, encoding), parse, true)) {
    for (const entry of entries) {
      if ('hex' in entry) expectations.push(entry);
      else if (entry.problem)
        reporter.fail(new InputError(`${displayName(list)}:${entry.line}`, entry.problem));
    }
  }
  if (expectations.length === 0)
    throw new InputError(displayName(list), badInput('The list has no checksums.'));
  return expectations;
}
