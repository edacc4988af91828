import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { account } from '../support/clouds.js';

const AZURITE = fileURLToPath(new URL('../../tools/node_modules/.bin/azurite-blob', import.meta.url));
const FLAGS =
  '--blobHost 127.0.0.1 --blobPort 0 --disableTelemetry --inMemoryPersistence --skipApiVersionCheck --silent';
const SELF_SIGNED =
  'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=azurite -addext subjectAltName=IP:127.0.0.1';

/** Azure's emulator on loopback, with our `account`. It gives delegation keys only over TLS, and then `ca` is its certificate. */
export async function startAzurite({ withTls = false } = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'signpool-azurite-'));
  if (withTls) execFileSync('openssl', SELF_SIGNED.split(' '), { cwd, stdio: 'ignore' });
  const flags = `${FLAGS}${withTls ? ' --oauth basic --cert cert.pem --key key.pem' : ''}`.split(' ');
  const env = { AZURITE_ACCOUNTS: `${account.accountName}:${account.accountKey}` };
  const child = spawn(process.execPath, [AZURITE, ...flags], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(child, 'exit');
  async function stop() {
    child.kill('SIGKILL');
    await ended;
    rmSync(cwd, { recursive: true });
  }
  for await (const line of createInterface(child.stdout)) {
    const [, origin] = /listens on (\S+)/.exec(line) ?? [];
    if (!origin) continue;
    const ca = withTls ? readFileSync(join(cwd, 'cert.pem')) : undefined;
    return { endpoint: `${origin}/${account.accountName}`, ca, stop };
  }
  throw new Error('Azurite did not start.');
}
