import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { SignpoolError } from '../errors.js';
import { fileError } from '../files/errors.js';
import type { Variables } from '../providers/vendor.js';
import { textOf } from './file-text.js';
import { firstSet } from './variables.js';

/** The parsed file, or undefined if no variable names one and the vendor's tools have left none. */
export function credentialsInKeyFile({ keyFile }: Variables): unknown {
  if (!keyFile) return undefined;
  const named = firstSet(keyFile.variable);
  // Whatever has no place in a path is not shown, because it may be the key.
  if (named && /[{\n]|PRIVATE KEY|^.{1000}/.test(named))
    throw new SignpoolError(
      'INVALID_CREDENTIALS',
      `${keyFile.variable} must be the path of a key file, not its contents.`,
    );
  const path = named ?? keyFile.fallback(process.env, homedir());
  return named || existsSync(path) ? parse(path, read(path)) : undefined;
}

function read(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError(path, error);
  }
}

/** The parser's own message would quote the file. */
function parse(path: string, bytes: Buffer): unknown {
  const text = textOf(bytes);
  try {
    return JSON.parse(text) ?? {};
  } catch {
    const kind =
      bytes[0] === 0x30 ? 'a P12 file' : text.startsWith('-----BEGIN') ? 'a bare PEM key' : 'not JSON';
    throw new SignpoolError('INVALID_CREDENTIALS', `${path}: This is ${kind}. Use the JSON key file.`, {
      path,
    });
  }
}
