import { type StdioOptions, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { credentials } from './workload.js';

export const DIST = fileURLToPath(new URL('../dist/', import.meta.url));

export const scratch = mkdtempSync(join(tmpdir(), 'signpool-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));
process.on('SIGINT', () => process.exit(130));

/** The benchmark is compiled ahead, so that no TypeScript loader counts in its time or memory. */
export function compiled(name: string): string {
  return fileURLToPath(new URL(`./${name}.js`, import.meta.url));
}

export function runNode(args: string[], stdio: StdioOptions = 'pipe'): { stdout: string; stderr: string } {
  const env = {
    SIGNPOOL_ACCESS_KEY_ID: credentials.accessKeyId,
    SIGNPOOL_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  };
  const result = spawnSync(process.execPath, args, { env, stdio, encoding: 'utf8' });
  if (result.status !== 0) throw new Error(`node ${args.join(' ')} failed: ${result.stderr}`);
  return result;
}

/** Runs a program, and also returns its peak resident memory in MB. */
export function runMeasured(args: string[], stdio?: StdioOptions): { stdout: string; peakMb: number } {
  const { stdout, stderr } = runNode(['--import', compiled('probes/peak-memory'), ...args], stdio);
  return { stdout, peakMb: Number(/peak (\d+)/.exec(stderr)?.[1]) / 1e6 };
}
