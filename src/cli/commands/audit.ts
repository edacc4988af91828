import { type Command, Option } from 'commander';
import { FORMATS } from '../../lists/row.js';
import { checkEncoding } from '../../lists/text/text.js';
import type { AuditFlags } from '../audit/flags.js';
import { addPoolFlags, addTargetFlags, withExamples } from '../flags.js';
import { addSendingFlags } from '../sending/flags.js';
import { parseSize } from '../values.js';

export function defineAudit(program: Command): void {
  const command = program
    .command('audit')
    .description('compare a folder with a prefix of a bucket, and download nothing')
    .argument('<folder>', 'the local folder, or one file')
    .argument('[address]', 'its place in the bucket, like s3://photos/2024/ (default: all of --bucket)')
    .option(
      '--part-size <size>',
      "the first guess, where the server does not tell an object's parts",
      parseSize,
    )
    .option('--listing <file>', 'compare with an inventory or a saved listing, and send nothing')
    .addOption(new Option('--from <format>', "the listing's format (default: detected)").choices(FORMATS))
    .option('--column <name>', "the listing's column of keys (default: detected)")
    .option('--prefix <text>', "goes before the listing's names, where they lack the folder that was listed")
    .option('--encoding <name>', "the listing's encoding (default: utf-8)", checkEncoding)
    .option('--prefer-checksums', 'ask for a stored checksum even where the ETag matches')
    .option('--all', 'print what is the same too')
    .option('--json', 'print JSON Lines: every key, then the totals');
  withExamples(addPoolFlags(addTargetFlags(addSendingFlags(command))), [
    'signpool audit photos/2024 s3://photos/2024/ --region eu-west-1',
    'signpool audit photos s3://photos --exclude .DS_Store --prefer-checksums',
    'signpool audit backup cos://backup-1250000000 --region ap-beijing --json',
    'signpool audit photos s3://photos --listing inventory/manifest.json',
  ]).action(async (folder: string, address: string | undefined, flags: AuditFlags) =>
    (await import('../audit/run.js')).runAudit(folder, address, flags),
  );
}
