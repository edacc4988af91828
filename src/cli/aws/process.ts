import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { isRecord } from '../../checks.js';
import type { Credentials } from '../../index.js';
import { splitWords } from './words.js';

// No message shows the command or its output, because either may hold a secret.

/** A program that is not there by this name, or a batch file, which Node starts only through a shell. */
const NOT_STARTED = ['ENOENT', 'EINVAL'];

/** Runs a `credential_process` as the AWS CLI does, with no shell. */
export async function processCredentials(command: string): Promise<Credentials> {
  const [program, ...args] = splitWords(command, process.platform === 'win32') ?? [];
  if (!program) throw new Error('Its credential_process has an open quote, or names no program.');
  const output = await run(program, args, false)
    // The AWS CLI stops here. AWS's SDK for JavaScript has a shell expand `~/helper` or `$HOME/helper`.
    .catch((error) =>
      NOT_STARTED.includes(error.code) ? run(command.replaceAll('\n', ' '), [], true) : Promise.reject(error),
    )
    .catch(({ code, signal, stderr = '' }) => {
      const hint = /[|<>$~]/.test(command) ? " No shell expands its arguments: for that, use sh -c '…'." : '';
      throw new Error(`Its credential_process failed (${signal ?? code}).${hint} ${stderr}`.trim());
    });
  return credentialsIn(output);
}

async function run(program: string, args: string[], shell: boolean): Promise<string> {
  const running = promisify(execFile)(program, args, { shell });
  // Our own stdin may be the list of keys.
  running.child.stdin?.end();
  return (await running).stdout;
}

function parse(output: string): Record<string, unknown> {
  try {
    const answer: unknown = JSON.parse(output.trim());
    if (isRecord(answer)) return answer;
  } catch {
    // The parser's message quotes the text.
  }
  throw new Error('Its credential_process printed no JSON object.');
}

function credentialsIn(output: string): Credentials {
  const { Version, AccessKeyId, SecretAccessKey, SessionToken, Expiration } = parse(output);
  if (Version !== 1 || typeof AccessKeyId !== 'string' || typeof SecretAccessKey !== 'string')
    throw new Error('Its credential_process must print "Version": 1, an AccessKeyId and a SecretAccessKey.');
  const expiration = Expiration ? new Date(Expiration as string) : undefined;
  if (expiration && !(expiration.getTime() > Date.now()))
    throw new Error('Its credential_process printed an Expiration that is past, or is no time.');
  // The library checks the token.
  const sessionToken = (SessionToken ?? undefined) as string | undefined;
  return { accessKeyId: AccessKeyId, secretAccessKey: SecretAccessKey, sessionToken, expiration };
}
