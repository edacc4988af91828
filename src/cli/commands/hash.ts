import { type Command, Option } from 'commander';
import type { Algorithm } from '../../engines/engine.js';
import { SignpoolError } from '../../errors.js';
import { ALGORITHMS, readAlgorithms } from '../../hashing/algorithms.js';
import { parseEtag } from '../../hashing/etag.js';
import { planParts } from '../../hashing/part-plan.js';
import type { PartsResult } from '../../hashing/types.js';
import type { SigningPool } from '../../pool/signing-pool.js';
import { addPoolFlags, type PoolFlags, withExamples, withPool } from '../flags.js';
import { checkList } from '../hash/check.js';
import { checksumLines, lineAbout } from '../hash/checksum-lines.js';
import { hashPaths, OverallProgress } from '../hash/hash-paths.js';
import { Reporter } from '../hash/reporter.js';
import { walk } from '../hash/walk.js';
import { UsageError } from '../problems.js';
import { checkEncoding } from '../readers/text.js';
import { formatBytes, progressLine } from '../terminal.js';
import { parseSize } from '../values.js';

interface Flags extends PoolFlags {
  algorithms?: Algorithm[];
  partSize?: number;
  etag?: string;
  check?: string;
  encoding?: string;
  json?: boolean;
}

function parseAlgorithms(text: string, earlier: Algorithm[] = []): Algorithm[] {
  return readAlgorithms([
    ...earlier,
    ...text.split(',').map((name) => name.trim().toLowerCase().replace('-', '')),
  ]);
}

export function defineHash(program: Command): void {
  const command = program
    .command('hash')
    .description('print checksums in the format of sha256sum, or multipart ETags')
    .argument('[paths...]', 'files and folders; - or none for stdin')
    .option('-a, --algorithms <names>', `any of ${ALGORITHMS.join(',')} (default: sha256)`, parseAlgorithms)
    .option(
      '--part-size <size>',
      'print the multipart ETag and composite checksums, for parts like 8MiB',
      parseSize,
    )
    .addOption(
      new Option('--etag <value>', 'check the file against an ETag, trying the common part sizes').conflicts(
        'algorithms',
      ),
    )
    .addOption(
      new Option('-c, --check <file>', 'check the files in a sha256sum or md5sum list').conflicts([
        'partSize',
        'etag',
      ]),
    )
    .option('--encoding <name>', 'the encoding of that list (default: utf-8)', checkEncoding)
    .option('--json', 'print JSON Lines');
  withExamples(addPoolFlags(command), [
    'signpool hash photos/ > SHA256SUMS',
    'signpool hash --check SHA256SUMS',
    'signpool hash video.mov --part-size 8MiB -a md5,crc32c',
    'signpool hash video.mov --etag 5d41402abc4b2a76b9719d911017c592-12',
  ]).action((paths: string[], flags: Flags) => withPool(flags, (pool) => hash(pool, paths, flags)));
}

async function hash(pool: SigningPool, given: string[], flags: Flags): Promise<void> {
  const reporter = new Reporter(flags.json ?? false);
  if (flags.check !== undefined) {
    if (given.length > 0) throw new UsageError('--check takes its paths from the list.');
    await checkList(pool, flags.check, flags, reporter);
  } else {
    const paths = [...walk(given.length > 0 ? given : ['-'], reporter.fail)];
    const isInParts = flags.partSize !== undefined || flags.etag !== undefined;
    await (isInParts ? hashInParts : hashWhole)(pool, paths, flags, reporter);
  }
  await reporter.flush();
}

async function hashWhole(
  pool: SigningPool,
  paths: string[],
  { algorithms = ['sha256'] }: Flags,
  reporter: Reporter,
): Promise<void> {
  let index = 0;
  for await (const result of hashPaths(pool, paths, algorithms, new OverallProgress(paths))) {
    const path = paths[index++] as string;
    if (result instanceof SignpoolError) reporter.fail(result);
    else
      await reporter.result({ path, ...result }, () => checksumLines(path, Object.entries(result.digests)));
  }
}

async function hashInParts(
  pool: SigningPool,
  paths: string[],
  flags: Flags,
  reporter: Reporter,
): Promise<void> {
  const { etag, partSize, algorithms = ['md5', 'sha256'] } = flags;
  if (paths.includes('-'))
    throw new UsageError('--part-size and --etag read by offset, so they need a file, not stdin.');
  // A wrong flag is reported once, and not as the fault of every file.
  planParts(0, partSize);
  if (etag !== undefined) parseEtag(etag);
  const progress = new OverallProgress(paths);
  for (const path of paths) {
    try {
      if (etag === undefined) {
        const result = await pool.hashParts(path, { algorithms, partSize, onProgress: progress.next() });
        await reporter.result({ path, ...result }, () => checksumLines(path, objectChecksums(result), true));
      } else {
        const result = await pool.matchEtag(path, etag, { partSize, onProgress: progressLine(formatBytes) });
        if (!result.match) reporter.fail();
        const inParts = result.partSize === undefined ? '' : `, in parts of ${result.partSize} bytes`;
        await reporter.result({ path, ...result }, () =>
          lineAbout(path, (name) => `${name}: ${result.match ? `OK${inParts}` : 'FAILED'}`),
        );
      }
    } catch (error) {
      if (!(error instanceof SignpoolError) || error.code === 'WRITE_FAILED') throw error;
      reporter.fail(error);
    }
  }
}

function objectChecksums({ etag, composite, digests }: PartsResult): [tag: string, value: string][] {
  const composites = Object.entries(composite).map(([algorithm, value]) => [`${algorithm}-composite`, value]);
  return Object.entries({ ...(etag && { etag }), ...Object.fromEntries(composites), ...digests });
}
