import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PROVIDERS, readHost } from '../../src/providers/index.js';
import { ROOT } from '../support/command.js';

/** The drop-in and the reading of AWS's profiles are S3's too. */
const AT_HOME = /^(?:providers|aws-sdk|cli.aws)\b|generated/;

const names = PROVIDERS.flatMap(
  ({ headerPrefix, variables: { keys, keyFile, own, region = [], endpoint = [] } }) => [
    headerPrefix,
    ...keys.flatMap(({ id, secret, tokens }) => [id, secret, ...tokens]),
    ...(own?.advice.match(/[A-Z_]{2,}/g) ?? []),
    ...(keyFile ? [keyFile.variable] : []),
    ...region,
    ...endpoint,
  ],
);

function vendorsWordsIn(file) {
  const text = readFileSync(join(ROOT, 'src', file), 'utf8').toLowerCase();
  const hosts = text.match(/\b[\w.-]+\.(?:com|net|cn)\b/g) ?? [];
  return [...names.filter((name) => text.includes(name.toLowerCase())), ...hosts.filter(readHost)];
}

it("keeps a vendor's hosts, variables and headers in its folder", () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const found = files
    .filter((file) => !AT_HOME.test(file))
    .flatMap((file) => vendorsWordsIn(file).map((word) => `${file}: ${word}`));
  expect(found).toEqual([]);
  expect(vendorsWordsIn('providers/oss/index.ts')).toContain('OSS_REGION');
});
