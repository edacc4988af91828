import assert from 'node:assert/strict';
import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { Storage } from '@google-cloud/storage';
import { SigningPool } from 'signpool';
import { race } from '../race.js';
import type { Results } from '../results.js';
import { parseTimestamp } from '../rivals.js';
import { makeKeys } from '../workload.js';

const EMAIL = 'signer@example.iam.gserviceaccount.com';

export async function google(results: Results): Promise<void> {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const credentials = {
    client_email: EMAIL,
    private_key: String(privateKey.export({ type: 'pkcs8', format: 'pem' })),
  };
  const pool = new SigningPool();
  const bucket = pool.bucket({ provider: 'gcs', bucket: 'photos', credentials });
  const sdk = new Storage({ projectId: 'example', credentials }).bucket('photos');
  const keys = makeKeys(5000);

  async function bySdk(key: string): Promise<string> {
    const accessibleAt = Date.now();
    const config = { version: 'v4', action: 'read', accessibleAt, expires: accessibleAt + 3600_000 } as const;
    return (await sdk.file(key).getSignedUrl(config))[0];
  }

  /** The least that one thread must do. These keys need no escaping. */
  function byLoop(some: string[], date: Date): string[] {
    const time = date.toISOString().replace(/[-:]|\.\d+/g, '');
    const scope = `${time.slice(0, 8)}/auto/storage/goog4_request`;
    const credential = encodeURIComponent(`${EMAIL}/${scope}`);
    const query = `X-Goog-Algorithm=GOOG4-RSA-SHA256&X-Goog-Credential=${credential}&X-Goog-Date=${time}&X-Goog-Expires=3600&X-Goog-SignedHeaders=host`;
    return some.map((key) => {
      const canonical = `GET\n/photos/${key}\n${query}\nhost:storage.googleapis.com\n\nhost\nUNSIGNED-PAYLOAD`;
      const text = `GOOG4-RSA-SHA256\n${time}\n${scope}\n${createHash('sha256').update(canonical).digest('hex')}`;
      const signature = sign('sha256', Buffer.from(text), privateKey).toString('hex');
      return `https://storage.googleapis.com/photos/${key}?${query}&X-Goog-Signature=${signature}`;
    });
  }

  for (const key of keys.slice(-3)) {
    const expected = await bySdk(key);
    const date = parseTimestamp(new URL(expected).searchParams.get('X-Goog-Date'));
    assert.deepEqual([await bucket.presign(key, { date }), ...byLoop([key], date)], [expected, expected]);
  }

  const delay = monitorEventLoopDelay({ resolution: 1 });
  for (const count of [20, 5000]) {
    const some = keys.slice(0, count);
    const rates = await race(
      {
        async presignMany() {
          delay.enable();
          return (await bucket.presignMany(some).finally(() => delay.disable())).length;
        },
        'a loop with a parsed key': () => byLoop(some, new Date()).length,
        "Google's SDK": async () => (await Promise.all(some.map(bySdk))).length,
      },
      count > 100 ? { rounds: 3, warmsEachTurn: false } : { rounds: 21 },
    );
    const name = `${count} Google RSA URLs`;
    results.add(name, 'URLs/s', rates);
    results.ratio(
      `${name} / a one-thread loop`,
      rates.presignMany / rates['a loop with a parsed key'],
      count > 100 ? { atLeast: 1.6 } : {},
    );
    results.ratio(`${name} / the SDK`, rates.presignMany / rates["Google's SDK"]);
    if (count > 100)
      results.ratio(`${name}: event loop delay p99, ms`, delay.percentile(99) / 1e6, { atMost: 10 });
    delay.reset();
  }
  await pool.close();
}
