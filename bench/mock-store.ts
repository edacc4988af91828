import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Buckets } from './probes/remote-store.js';
import { compiled, scratch } from './processes.js';
import { credentials } from './workload.js';

/** Serves the buckets from a process of its own while `work` runs. */
export async function withStore(
  buckets: Buckets,
  pageMs: number,
  work: (endpoint: string) => Promise<void>,
): Promise<void> {
  const file = join(scratch, 'buckets.json');
  writeFileSync(file, JSON.stringify(buckets));
  const store = spawn(process.execPath, [compiled('probes/remote-store'), file, String(pageMs)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  try {
    await work(`http://127.0.0.1:${Number((await once(store.stdout, 'data'))[0])}`);
  } finally {
    store.stdin.end();
  }
}

export function rcloneVariables(endpoint?: string): NodeJS.ProcessEnv {
  return {
    PATH: process.env.PATH,
    RCLONE_CONFIG: join(scratch, 'no-rclone.conf'),
    RCLONE_S3_PROVIDER: 'Other',
    RCLONE_S3_LIST_VERSION: '2',
    RCLONE_S3_LIST_URL_ENCODE: 'true',
    RCLONE_S3_ENDPOINT: endpoint,
    RCLONE_S3_ACCESS_KEY_ID: credentials.accessKeyId,
    RCLONE_S3_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  };
}

export function hasRclone(): boolean {
  const isThere = spawnSync('rclone', ['version'], { env: rcloneVariables() }).status === 0;
  if (!isThere) console.error('rclone is not on the PATH, so it is left out.');
  return isThere;
}
