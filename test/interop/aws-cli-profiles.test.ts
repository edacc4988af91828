import { chmodSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { splitWords } from '../../src/cli/aws/words.js';
import { resolveBucketTarget } from '../../src/cli/environment.js';
import { warn, warnOnce } from '../../src/cli/terminal.js';
import { HELPER, logInToSso, startAwsMock } from '../support/aws-mock.js';
import { profileRows } from '../support/aws-profiles.js';
import { signpool } from '../support/command.js';
import { date, openPool, parameter, scratchFolder } from '../support/fixtures.js';
import { useVariables } from '../support/in-process.js';
import { generateCases, secretsOf } from './aws-cli-cases.js';
import { debianAwsCli } from './aws-cli-programs.js';

vi.mock('../../src/cli/terminal.js');

const SEED = Number(process.env.SEED ?? 1);
/** Where the AWS CLI signs and we choose to stop. */
const OUR_STOPS = /Line the two up|^Set both AWS_ACCESS_KEY_ID|^Give --region/;

const { folder, write } = scratchFolder();
let cli;
beforeAll(() => {
  cli = debianAwsCli();
  chmodSync(write('helper', HELPER), 0o755);
  write('web-token', 'web');
  logInToSso(folder, 'corp', 'corp-user');
  logInToSso(folder, 'https://legacy.example/start', 'legacy-user');
});

function casesOnDisk(count, callsAws, mockVariables) {
  return generateCases({ seed: SEED, count, folder, callsAws }).map((each, index) => {
    write(`config-${index}`, each.config);
    const files = {
      AWS_CONFIG_FILE: `$HOME/config-${index}`,
      AWS_SHARED_CREDENTIALS_FILE: write(`credentials-${index}`, each.credentials),
    };
    const env = { HOME: folder, AWS_EC2_METADATA_DISABLED: 'true', ...files, ...each.env, ...mockVariables };
    return { ...each, env };
  });
}

const sorted = (url) => [url.split('?')[0], ...[...new URL(url.trim()).searchParams].sort()].join('\n');

/** The AWS CLI also prints URLs that no store takes, with a comment in the key or an empty token. */
function works(url) {
  if (!URL.canParse(url)) return false;
  const [key, token] = ['X-Amz-Credential', 'X-Amz-Security-Token'].map((name) => parameter(url, name));
  return /^[^\s/]+\/\S+$/.test(key) && /^\S+$/.test(token ?? 'none');
}

async function ourAnswer(pool, { env, profile, region }) {
  vi.clearAllMocks();
  useVariables(env);
  try {
    const target = await resolveBucketTarget({ provider: 's3', bucket: 'photos', profile, region });
    const url = await pool.bucket(target).presign('a', { date, expiresIn: 60 });
    return { url, warnings: [...warn.mock.calls, ...warnOnce.mock.calls].join('\n') };
  } catch (error) {
    return { error: (error.cause ?? error).message };
  }
}

function verdict(theirs, { url, warnings, error }) {
  if (!works(theirs)) return url ? 'only we sign' : 'neither signs';
  if (error) return OUR_STOPS.test(error) ? 'we stop' : 'wrong';
  if (sorted(url) === sorted(theirs)) return 'equal';
  // The CLI passes over the region and the host under [NAME]. A role's key shows the region.
  const identity = (text) =>
    [parameter(text, 'X-Amz-Credential').split('/')[0], parameter(text, 'X-Amz-Security-Token')]
      .join()
      .replace(/@[\w-]+/g, '');
  return identity(url) === identity(theirs) && /is used, but/.test(warnings)
    ? 'host with a warning'
    : 'wrong';
}

describe("beside the AWS CLI's botocore", () => {
  it.for([
    { what: 'keys, processes and hosts', count: 1000, callsAws: false },
    { what: 'roles and SSO', count: 500, callsAws: true },
  ])('gives the same URL for $what', { timeout: 300_000 }, async ({ count, callsAws }, { annotate }) => {
    const mock = await startAwsMock(secretsOf);
    const cases = casesOnDisk(count, callsAws, mock.env);
    const { urls } = await cli.botocore({ cases, mock: mock.url, time: date / 1000 }, { HOME: folder });
    const pool = openPool({ threads: 0 });
    const tally = {};
    for (const [index, each] of cases.entries()) {
      const ours = await ourAnswer(pool, each);
      const outcome = verdict(urls[index], ours);
      expect(outcome, JSON.stringify({ ...each, ours, theirs: urls[index] }, null, 1)).not.toBe('wrong');
      tally[outcome] = (tally[outcome] ?? 0) + 1;
    }
    await annotate(JSON.stringify(tally));
    // An oracle that failed for a reason of its own would let everything pass.
    expect(tally.equal).toBeGreaterThan(count / 4);
  });

  it('splits a command into the same words, also on Windows', async () => {
    const unit = fc.constantFrom(...'ab  \t\\\\""\'#$é');
    const commands = fc.sample(fc.string({ unit, maxLength: 12 }), { seed: SEED, numRuns: 5000 });
    const { words } = await cli.botocore({ commands, mock: '' });
    const ours = commands.map((command) =>
      [false, true].map((windows) => splitWords(command, windows) ?? null),
    );
    expect(ours).toEqual(words);
  });
});

describe('beside aws s3 presign itself', () => {
  const rows = Object.entries(profileRows(`${folder}/helper`)).filter(([, { newer }]) => !newer);
  it.for(rows)('%s', async ([, { config = '', credentials = '', profile, ...row }]) => {
    const env = {
      HOME: folder,
      AWS_CONFIG_FILE: write('config', config),
      AWS_SHARED_CREDENTIALS_FILE: write('credentials', credentials),
      ...row.env,
    };
    const args = ['presign', 's3://photos/a', '--region', 'eu-west-1', '--expires-in', '60'];
    if (profile) args.push('--profile', profile);
    const theirs = await cli.aws(['s3', ...args], env);
    const ours = await signpool([...args, '--date', parameter(theirs.stdout, 'X-Amz-Date')], { env });
    expect(sorted(ours.stdout)).toBe(sorted(theirs.stdout));
  });
});
