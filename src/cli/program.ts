import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { onWarning } from '../warnings.js';
import { withExamples } from './flags.js';
import { ClosedPipe, EXIT, exitCodeFor } from './problems.js';
import { clearProgress, report, warn } from './terminal.js';
import { inCommandWords } from './wording.js';

export function runProgram(commands: ((program: Command) => void)[]): void {
  const program = new Command('signpool')
    .description(
      'Signs S3, Google Cloud Storage, Azure Blob, COS, OSS, KS3 and WOS requests in bulk, and hashes large uploads.\n\n' +
        'Credentials come from SIGNPOOL_ACCESS_KEY_ID, SIGNPOOL_SECRET_ACCESS_KEY and SIGNPOOL_SESSION_TOKEN, ' +
        "or else from the vendor's usual variables or the AWS profile. Exit 0 is success, 1 a failed item or check, 2 a wrong call.",
    )
    .version(manifest.version)
    .configureOutput({
      // A mistyped --secret=... must not be echoed.
      outputError: (text, write) =>
        write(text.replace(/^error:/, 'signpool:').replace(/^(signpool: unknown option '[^=]*)=.*'/s, "$1'")),
    })
    .exitOverride();

  for (const define of commands) define(program);
  withExamples(program, [
    'signpool presign s3://photos/cat.jpg',
    'signpool presign gs://photos/cat.jpg --expires 15m',
    'signpool presign keys.txt --region eu-west-1 --bucket photos --expires 7d',
    'signpool hash video.mov --part-size 8MiB',
    'signpool audit photos/2024 s3://photos/2024/',
    'signpool presign --help',
  ]);

  process.removeAllListeners('warning');
  onWarning((message) => warn(inCommandWords(message)));
  // A failed write reaches its callback too, and is dealt with there.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

  program.parseAsync().then(clearProgress, fail);
}

function fail(error: unknown): void {
  clearProgress();
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.usage;
    return;
  }
  if (!(error instanceof ClosedPipe)) report(error);
  // An open stdin, or a hash still under way, would keep the process alive.
  process.stderr.write('', () => process.exit(exitCodeFor(error) || process.exitCode));
}
