import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { beforeAll, onTestFinished, vi } from 'vitest';
import { ROOT } from '../support/command.js';
import { credentials, scratchFolder } from '../support/fixtures.js';

/** The folders of the client and the presigner. The two old SDKs are from before default checksums. */
export const VERSIONS = {
  newest: ['node_modules/@aws-sdk/client-s3', 'node_modules/@aws-sdk/s3-request-presigner'],
  old: ['tools/node_modules/old-client-s3', 'tools/node_modules/old-s3-request-presigner'],
  oldest: ['tools/node_modules/oldest-client-s3', 'tools/node_modules/oldest-s3-request-presigner'],
};

/** Puts the package into an app, beside a version of the SDK. */
export function installWithSdk(app, version) {
  mkdirSync(join(app, 'node_modules/@aws-sdk'), { recursive: true });
  for (const [at, name] of VERSIONS.newest.entries())
    symlinkSync(join(ROOT, VERSIONS[version][at]), join(app, name));
  for (const file of ['package.json', 'dist'])
    cpSync(join(ROOT, file), join(app, 'node_modules/signpool', file), { recursive: true });
  return app;
}

function load(version) {
  const app = version === 'newest' ? ROOT : installWithSdk(scratchFolder().folder, version);
  const require = createRequire(join(app, 'app.cjs'));
  const s3 = require('@aws-sdk/client-s3');
  const theirs = require('@aws-sdk/s3-request-presigner').getSignedUrl;
  const ours = require('signpool/aws-sdk');
  const newClient = (settings = {}) =>
    new s3.S3Client({ region: 'eu-west-1', credentials: { ...credentials }, ...settings });
  const command = (name, input = {}) =>
    new s3[`${name}Command`]({ Bucket: 'photos', Key: 'a.jpg', ...input });
  /** Gets past a process's first URLs, and saves up for the many checks that tests need. */
  const signPlenty = () => ours.getSignedUrls(newClient(), Array(4000).fill(command('GetObject')));
  beforeAll(signPlenty);
  return { version, s3, theirs, ...ours, newClient, command, signPlenty };
}

let chosen = ['newest'];

/** For the test files that are imported afterwards. */
export function chooseVersions(...versions) {
  chosen = versions;
}

export const loadSdks = (versions = chosen) => versions.map(load);

/** A URL or an error, in a form to compare. The SDK rejects with a bare string too. */
export const outcome = (promise) =>
  promise.then(
    (url) => ({ url }),
    (error) => ({ error: String(error) }),
  );

/** Returns the events of the calls that follow, until the test ends. */
export function watchRoutes() {
  const events = [];
  const record = (event) => events.push(event);
  subscribe('signpool:aws-sdk', record);
  onTestFinished(() => unsubscribe('signpool:aws-sdk', record));
  return events;
}

/** The SDK complains on the console of a bucket that is not a URL. */
export function silenceSdk() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
}
