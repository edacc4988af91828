import { type Command, Option } from 'commander';
import { describe } from '../../errors.js';
import { ALGORITHMS, readAlgorithms } from '../../hashing/algorithms.js';
import { parseEtag } from '../../hashing/etag.js';
import type { PartLayout } from '../../hashing/part-plan.js';
import type { Algorithm, SigningPool } from '../../index.js';
import { checkEncoding } from '../../lists/text/text.js';
import { addPoolFlags, type PoolFlags, withExamples, withPool } from '../flags.js';
import { checkList, checkValue } from '../hash/check.js';
import { type Checksum, DIGEST_FORMATS, type DigestFormat, readChecksum } from '../hash/checksums.js';
import { readList } from '../hash/list.js';
import { printChecksums } from '../hash/print.js';
import { Reporter } from '../hash/reporter.js';
import { walk, withoutOutput } from '../hash/walk.js';
import { UsageError } from '../problems.js';
import { say } from '../terminal.js';
import { parsePartLayout } from '../values.js';

interface Flags extends PoolFlags {
  algorithms?: Algorithm[];
  format?: DigestFormat;
  partSize?: PartLayout;
  etag?: string;
  checksum?: string;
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
    .description('print or check checksums, in the format of sha256sum or as a store shows them')
    .argument('[paths...]', 'files and folders; - or none for stdin')
    .option('-a, --algorithms <names>', `any of ${ALGORITHMS.join(',')} (default: sha256)`, parseAlgorithms)
    .addOption(
      new Option(
        '--format <name>',
        'base64 as S3 shows checksums, decimal as COS does (default: hex)',
      ).choices(DIGEST_FORMATS),
    )
    .option(
      '--part-size <size>',
      'the parts of a multipart ETag or composite checksum: like 8MiB, or each one, like 5MiB,7MiB,10',
      parsePartLayout,
    )
    .addOption(
      new Option('--etag <value>', 'check the file against an ETag, trying the common part sizes').conflicts(
        'algorithms',
      ),
    )
    .addOption(
      new Option(
        '--checksum <value>',
        'check the file against a checksum in any format, composite or not',
      ).conflicts('etag'),
    )
    .addOption(
      new Option(
        '-c, --check <file>',
        'check the files in a list of ours, or of sha256sum or md5sum',
      ).conflicts(['checksum', 'etag']),
    )
    .option('--encoding <name>', 'the encoding of that list (default: utf-8)', checkEncoding)
    .option('--json', 'print JSON Lines');
  withExamples(addPoolFlags(command), [
    'signpool hash photos/ > SHA256SUMS',
    'signpool hash --check SHA256SUMS',
    'signpool hash video.mov -a crc64nvme --format base64',
    'signpool hash video.mov --part-size 8MiB -a md5,crc32c',
    'signpool hash video.mov --etag 5d41402abc4b2a76b9719d911017c592-12',
    'signpool hash video.mov --checksum 4waSgw==-12',
  ]).action((paths: string[], flags: Flags) => withPool(flags, (pool) => hash(pool, paths, flags)));
}

async function hash(pool: SigningPool, given: string[], flags: Flags): Promise<void> {
  const { check, partSize: layout } = flags;
  const reporter = new Reporter(flags.json ?? false);
  if (check !== undefined) {
    if (given.length > 0) throw new UsageError('--check takes its paths from the list.');
    const files = await readList(check, flags, reporter.fail);
    for (const file of files) file.layout ??= layout;
    await checkList(pool, files, reporter);
  } else {
    const expected = expectedChecksum(flags);
    const paths = withoutOutput([...walk(given.length > 0 ? given : ['-'], reporter.fail)]);
    if (paths.includes('-') && (layout || expected?.parts))
      throw new UsageError('Parts are read by offset, so they need a file, not stdin.');
    if (given.length === 0 && process.stdin.isTTY)
      say('No path was given, so what you type is hashed. End it with Ctrl-D.');
    await (expected
      ? checkValue(pool, paths, expected, layout, reporter)
      : printChecksums(pool, paths, flags, reporter));
  }
  await reporter.flush();
}

function expectedChecksum({ etag, checksum, algorithms }: Flags): Checksum | undefined {
  if (etag !== undefined) return readChecksum(parseEtag(etag).text, ['md5']);
  if (checksum === undefined) return undefined;
  const known = algorithms ?? ALGORITHMS;
  const expected = readChecksum(checksum.trim(), known);
  if (expected) return expected;
  throw new UsageError(
    `${describe(checksum)} is no checksum of ${known.join(', ')} in hex, base64 or decimal.`,
  );
}
