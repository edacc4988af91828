import { randomUUID } from 'node:crypto';
import {
  closeSync,
  fstatSync,
  fsync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFile,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, SignpoolError } from '../../errors.js';
import { ClosedPipe } from '../problems.js';
import { clearProgress, jsonEscape } from '../terminal.js';

export type Write = (data: string | Uint8Array) => Promise<void>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const STDOUT = 1;

/** Unlike a single `write`, this goes on after a short count, and so notices a full disk. */
const writeAll = promisify(writeFile);

async function writing<T>(name: string, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EPIPE' || code === 'ECONNRESET') throw new ClosedPipe();
    const reason = messageOf(error).replace(/, \w+( '.*)?$/s, '');
    throw new SignpoolError('WRITE_FAILED', `${name}: cannot be written (${reason}).`, { path: name });
  }
}

/** A key could hold a terminal's escape codes or direction marks. Written so, they mean the same in a JSON string. */
function forTerminal(data: string | Uint8Array): string | Uint8Array {
  if (typeof data !== 'string') return data;
  return data.replace(/[^\P{Cc}\t\n]|\p{Bidi_Control}/gu, jsonEscape);
}

let stdoutIsFile: boolean | undefined;

export const print: Write = (data) =>
  writing('stdout', () => {
    stdoutIsFile ??= fstatSync(STDOUT).isFile();
    if (stdoutIsFile) return writeAll(STDOUT, data);
    const { isTTY } = process.stdout;
    if (isTTY) clearProgress();
    return new Promise<void>((resolve, reject) =>
      process.stdout.write(isTTY ? forTerminal(data) : data, (error) => (error ? reject(error) : resolve())),
    );
  });

export function printJson(value: unknown): Promise<void> {
  return print(`${JSON.stringify(value, undefined, 2)}\n`);
}

/** A file appears only when `produce` has returned, and only its owner can read it: URLs are bearer tokens. */
export async function withDestination(
  path: string | undefined,
  produce: (write: Write) => Promise<void>,
): Promise<void> {
  if (path === undefined || path === '-' || path === '/dev/stdout') return produce(print);
  const existing = await writing(path, () => statSync(path, { throwIfNoEntry: false }));
  // A device or a pipe cannot be replaced.
  if (existing && !existing.isFile())
    return writeInto(path, await writing(path, () => openSync(path, 'w')), produce);

  const final = existing ? realpathSync(path) : path;
  const temporary = join(dirname(final), `.signpool-${randomUUID()}.tmp`);
  const discard = (): void => rmSync(temporary, { force: true });
  const onSignal = (signal: NodeJS.Signals): void => {
    discard();
    clearProgress();
    process.kill(process.pid, signal);
  };
  const descriptor = await writing(path, () => {
    for (const signal of SIGNALS) process.once(signal, onSignal);
    return openSync(temporary, 'wx', 0o600);
  });
  try {
    await writeInto(path, descriptor, async (write) => {
      await produce(write);
      await writing(path, () => promisify(fsync)(descriptor));
    });
    await writing(path, () => renameSync(temporary, final));
  } finally {
    discard();
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}

async function writeInto(
  name: string,
  descriptor: number,
  produce: (write: Write) => Promise<void>,
): Promise<void> {
  try {
    const { isatty } = await import('node:tty');
    const isTerminal = isatty(descriptor);
    await produce((data) => writing(name, () => writeAll(descriptor, isTerminal ? forTerminal(data) : data)));
  } finally {
    await writing(name, () => closeSync(descriptor));
  }
}
