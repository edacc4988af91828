import { openSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { clearProgress, printable } from '../terminal.js';

const TERMINAL = process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty';

/** Reads the terminal itself, because stdin may be the list of keys. */
export async function askMfaCode(serial: string): Promise<string> {
  const terminal = new ReadStream(openTerminal(serial));
  clearProgress();
  process.stderr.write(`Enter the MFA code for ${printable(serial)}: `);
  // A terminal hands over a line at a time. Leaving the loop closes it.
  for await (const line of terminal) return String(line).trim();
  throw new Error('No MFA code was entered.');
}

function openTerminal(serial: string): number {
  try {
    return openSync(TERMINAL, 'r');
  } catch {
    throw new Error(`It needs an MFA code for ${serial}, and there is no terminal to ask on.`);
  }
}
