import { readFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { fileError } from '../../files/errors.js';
import { type VerifyOptions, verify } from '../../index.js';
import { toByteString } from '../../signing/signed-request.js';
import { allCredentials } from '../credentials.js';
import { parseHeaders, withExamples } from '../flags.js';
import { EXIT } from '../problems.js';
import { collect, parseDate } from '../values.js';
import { printJson } from '../writers/destination.js';

interface Flags extends Pick<VerifyOptions, 'bucket' | 'region' | 'service' | 'endpoint'> {
  method: string;
  header?: string[];
  file?: string;
  date?: Date;
  profile?: string;
}

export function defineVerify(program: Command): void {
  const command = program
    .command('verify')
    .description('check a signed request as a server would, and print the verdict')
    .argument('<url>', 'the URL, in quotes')
    .option('--method <name>', 'the HTTP method', 'GET')
    .option('--header <name:value>', 'a header of the request; repeatable', collect)
    .option('--file <path>', 'the body of the request')
    .option('--date <iso>', 'the time to check at (default: now)', parseDate)
    .option('--bucket <name>', 'refuse a request for any other bucket')
    .option('--region <name>', 'refuse a request for any other region')
    .option('--service <name>', 'refuse a request for any other service')
    .option(
      '--endpoint-url, --endpoint <url>',
      "the server's address without a bucket; refuse a request to any other",
    )
    .option('--profile <name>', 'take the secret from an AWS profile');
  withExamples(command, [
    'signpool verify "$URL" --bucket photos --region eu-west-1',
    'signpool verify "$URL" --method PUT --header content-type:image/png',
  ]).action(check);
}

async function check(
  url: string,
  { method, header = [], file, date, profile, ...demands }: Flags,
): Promise<void> {
  const body =
    file === undefined
      ? undefined
      : await readFile(file).catch((error: unknown) => Promise.reject(fileError(file, error)));
  // A request that is refused for its kind needs no credentials.
  const secretFor = async (id: string): Promise<string | undefined> =>
    (await allCredentials(profile, url)).find(({ accessKeyId }) => accessKeyId === id)?.secretAccessKey;
  const verdict = await verify(
    { method, url, headers: parseHeaders(header.map(toByteString)), body },
    { ...demands, secretFor, now: date },
  );
  if (!verdict.ok) process.exitCode = EXIT.failed;
  await printJson(verdict);
}
