import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { isRecord } from '../../checks.js';
import type { Credentials } from '../../index.js';
import { warnOnce } from '../terminal.js';
import { splitWords } from './words.js';

// No message shows the command or its output, because either may hold a secret.

/** A program that is not there by this name, or a batch file, which Node starts only through a shell. */
const NOT_STARTED = ['ENOENT', 'EINVAL'];
const QUOTED = /'[^']*'|"[^"$%]*"/g;
const SHELL_SYNTAX = /[|&;<>$%`~*#]/;

/** Runs a `credential_process` as the AWS CLI does, with no shell. Where that fails, as AWS's SDK for JavaScript does. */
export async function processCredentials(command: string): Promise<Credentials> {
  const [program, ...args] = splitWords(command, process.platform === 'win32') ?? [];
  if (!program) throw new Error('Its credential_process has an open quote, or names no program.');
  try {
    return await run(program, args, false);
  } catch (error) {
    if (!NOT_STARTED.includes((error as NodeJS.ErrnoException).code ?? '')) {
      if (!SHELL_SYNTAX.test(command.replace(QUOTED, ''))) throw error;
      warnOnce(
        'shell',
        "The credential_process is run again, in a shell. The AWS CLI has none: use sh -c '…'.",
      );
    }
    return run(command.replaceAll('\n', ' '), [], true);
  }
}

async function run(program: string, args: string[], shell: boolean): Promise<Credentials> {
  const running = promisify(execFile)(program, args, { shell });
  // Our own stdin may be the list of keys.
  running.child.stdin?.end();
  const { stdout } = await running.catch(({ code, signal, stderr = '' }) => {
    throw Object.assign(new Error(`Its credential_process failed (${signal ?? code}). ${stderr}`.trim()), {
      code,
    });
  });
  return credentialsIn(stdout);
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
