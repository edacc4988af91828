import { type Command, Option } from 'commander';
import { quietly } from '../../flow/in-order.js';
import type { SigningPool } from '../../index.js';
import { asRows, type Block, FORMATS, type KeyBlock, sizeOf } from '../../lists/row.js';
import { checkEncoding } from '../../lists/text/text.js';
import { resolveTargets } from '../environment.js';
import { addObjectFlags, signOptionsOf, withExamples, withPool } from '../flags.js';
import { BlockSigner } from '../presign/block-signer.js';
import { Buckets } from '../presign/buckets.js';
import { checkOutput, hintAtFormat, refuseFormatFlag, totalSize } from '../presign/files.js';
import { OddKeys } from '../presign/odd-keys.js';
import { completeFlags, type InputFlags, readOperands } from '../presign/operands.js';
import { OUTPUT_FORMATS, type OutputFlags, renderer } from '../presign/render.js';
import { checkGrants } from '../presign/row-grants.js';
import { Tally } from '../presign/tally.js';
import { EXIT, InputError, UsageError } from '../problems.js';
import { addSendingFlags, refuseIdleFlags } from '../sending/flags.js';
import { report, warn } from '../terminal.js';
import { withDestination } from '../writers/destination.js';

interface Flags extends InputFlags, OutputFlags {
  output?: string;
  keepGoing?: boolean;
}

/** About half a million keys, which repay the start of the threads. The pool would learn that only afterwards. */
const LARGE_INPUT_BYTES = 20 * 2 ** 20;

export function definePresign(program: Command): void {
  const command = program
    .command('presign')
    .description('make a presigned URL for an object, for all under a prefix, or for every key in a list')
    .argument('[inputs...]', 's3://bucket/key, or files of keys, gzipped or not; - or none for stdin')
    .option('--recursive', 'list the bucket, and sign every object under s3://bucket/prefix/')
    .option('--must-exist', 'ask the bucket about each key; one that is not there is a bad row')
    .addOption(
      new Option('--from <format>', 'the input format (default: told from name and content)').choices(
        FORMATS,
      ),
    )
    .option('--column <name>', 'the column of keys; a number for a file with no header')
    .option('--prefix <folder>', 'what goes before every key, such as the folder that was listed')
    .option('--raw-keys', 'take every key as it is written, even if it looks like an address or NULL')
    .option('--keys-only', "take each row's key, and no method, lifetime, query or header from it")
    .option(
      '--encoding <name>',
      'the encoding of the input, such as gbk or windows-1252 (default: utf-8)',
      checkEncoding,
    )
    .addOption(new Option('--to <format>', 'the output format').choices(OUTPUT_FORMATS).default('url'))
    .addOption(new Option('--format <name>').argParser(refuseFormatFlag).hideHelp())
    .option('-o, --output <file>', 'write to a private file, which appears only when it is complete')
    .option('--raw-cells', 'do not guard CSV cells that a spreadsheet would run as formulas')
    .option('--keep-going', 'report each bad row, go on, and exit 1');
  withExamples(addSendingFlags(addObjectFlags(command)), [
    'signpool presign s3://photos/cat.jpg --expires 15m',
    'signpool presign s3://photos/2024/ --recursive --to curl -o downloads.txt',
    'signpool presign keys.txt --region eu-west-1 --bucket photos --expires 7d',
    'signpool presign orders.csv --bucket photos --column "File path" --to csv -o links.csv',
    'rclone ls remote:photos/2024 | signpool presign --bucket photos --prefix 2024/',
    'signpool presign inventory/manifest.json --provider cos --region ap-beijing --to jsonl',
  ]).action((operands: string[], given: Flags) => {
    const flags = completeFlags(operands, given);
    refuseIdleFlags(flags);
    if (operands.length === 0 && process.stdin.isTTY)
      throw new UsageError('Give s3://bucket/key or a file of keys, or - to type them.');
    if (command.getOptionValueSource('to') === 'default') hintAtFormat(flags.output);
    return withPool(flags, (pool) => presign(pool, operands.length > 0 ? operands : ['-'], flags));
  });
}

async function presign(pool: SigningPool, operands: string[], flags: Flags): Promise<void> {
  checkOutput(flags.output, operands);
  const options = signOptionsOf(flags);
  const isSigned = flags.signRequest !== false;
  const source = isSigned ? pool : await import('../sending/plain-urls.js');
  const buckets = new Buckets(source, await resolveTargets(flags), flags);
  if (totalSize(operands) > LARGE_INPUT_BYTES) quietly(pool.warmUp());
  await buckets.check(options);

  let hasRows = false;
  async function* blocks(): AsyncGenerator<Block | KeyBlock> {
    const oddKeys = new OddKeys();
    const needsOnlyKeys = flags.to === 'url' || flags.to === 'curl';
    for await (const block of readOperands(operands, { ...flags, needsOnlyKeys }, buckets)) {
      if (sizeOf(block) === 0) continue;
      hasRows = true;
      oddKeys.check(flags.rawKeys ? { ...block, isExact: true } : block);
      if ('rows' in block) checkGrants(block, options);
      yield flags.to === 'url' ? block : asRows(block);
    }
  }

  // What a listing has just given is there.
  const asker = flags.mustExist && !flags.recursive ? await import('../sending/must-exist.js') : undefined;
  const checked = asker?.mustExist(blocks(), buckets, flags, options) ?? blocks();
  const render = renderer(flags, options);
  const tally = new Tally(options);
  await withDestination(flags.output, async (write) => {
    for await (const signed of new BlockSigner(buckets, options, checked)) {
      for (const piece of render(signed)) {
        if (!(piece instanceof InputError)) await write(piece);
        else if (!flags.keepGoing) throw piece;
        else {
          report(piece);
          process.exitCode = EXIT.failed;
        }
      }
      tally.add(signed);
    }
  });
  if (!hasRows) warn(flags.recursive ? 'There are no objects under the prefix.' : 'The input has no keys.');
  if (isSigned && flags.output !== undefined && flags.output !== '-') tally.sumUp(flags.output);
}
