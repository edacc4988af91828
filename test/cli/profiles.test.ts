import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { resolveBucketTarget } from '../../src/cli/environment.js';
import { warn, warnOnce } from '../../src/cli/terminal.js';
import { HELPER, logInToSso, startAwsMock } from '../support/aws-mock.js';
import { keys, profileRows } from '../support/aws-profiles.js';
import { COMMAND, run } from '../support/command.js';
import { scratchFolder } from '../support/fixtures.js';
import { useVariables } from '../support/in-process.js';

vi.mock('../../src/cli/terminal.js');

const { folder, write } = scratchFolder();
const temporary = scratchFolder().folder;
const helper = write('helper', HELPER);
chmodSync(helper, 0o755);

async function resolve({ config = '', credentials = '', env, ...flags }) {
  vi.clearAllMocks();
  useVariables({
    HOME: folder,
    TMPDIR: temporary,
    AWS_CONFIG_FILE: write('config', config),
    AWS_SHARED_CREDENTIALS_FILE: write('credentials', credentials),
    AWS_EC2_METADATA_DISABLED: 'true',
    ...env,
  });
  const target = await resolveBucketTarget({
    provider: 's3',
    bucket: 'photos',
    region: 'eu-west-1',
    ...flags,
  });
  const found = typeof target.credentials === 'function' ? await target.credentials() : target.credentials;
  const warnings = [...warn.mock.calls, ...warnOnce.mock.calls].map((call) => call.at(-1)).join('\n');
  return { ...target, ...found, warnings };
}

const SILENT = /^$/;
async function expectRow({ gives, warning = SILENT, ...row }) {
  expect(await resolve(row)).toMatchObject({ ...gives, warnings: expect.stringMatching(warning) });
}

describe('as for the AWS CLI', () => {
  it.for(Object.entries(profileRows(helper)))('%s', ([, row]) => expectRow(row));
});

it('takes a region that the AWS CLI passes over, with a warning', () =>
  expectRow({
    config: '[ default ]\nregion = eu-north-1',
    env: { AWS_ACCESS_KEY_ID: 'A', AWS_SECRET_ACCESS_KEY: 's' },
    region: undefined,
    gives: { accessKeyId: 'A', region: 'eu-north-1' },
    warning: /config:2: region is used/,
  }));

it('shows no secret that is indented under a switch', async () => {
  const config = '[default]\nuse_fips_endpoint = true\n aws_session_token = hidden';
  const { warnings } = await resolve({ config, credentials: `[default]\n${keys('A')}` });
  expect(warnings).toMatch(/use_fips_endpoint .* is left out/);
  expect(warnings).not.toContain('hidden');
});

describe('where the AWS CLI cannot sign', () => {
  const A = { accessKeyId: 'A', secretAccessKey: 'A-secret' };
  const SECRET = 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY';
  it.for([
    { config: `[work]\n${keys('A')}`, profile: 'work', gives: A },
    { credentials: `[default]\n${keys('B')}[default]\n${keys('A')}`, gives: A },
    { credentials: `[other]\n${keys('B')}\ufeff[default]\n${keys('A')}`, gives: A },
    { config: `[profile default]\n${keys('A')}[default]\n`, gives: A, warning: /loosely.*no credentials/ },
    { config: `[default]\n${keys('A').replace('\n', '\n  ')}`, gives: A, warning: /config:2: The indented/ },
    { config: `[default]\n${keys('A').replaceAll('\n', ' # mine\n')}`, gives: A, warning: /The comment/ },
    {
      config: `[default]\naws_access_key_id = AKIAEXAMPLE\naws_secret_access_key = ${SECRET} ; mine`,
      gives: { secretAccessKey: SECRET },
      warning: /config:3: The comment/,
    },
    {
      config: '[default]\naws_secret_access_key = A-secret',
      credentials: '[default]\naws_access_key_id = A',
      gives: A,
      warning: /needs both/,
    },
    { config: '[default]\ncredential_process = ~/helper a', gives: { accessKeyId: 'run_a' } },
    ...['sh $HOME/helper a', `echo a | xargs ${helper}`].map((command) => ({
      config: `[default]\ncredential_process = ${command}`,
      gives: { accessKeyId: 'run_a' },
      warning: /in a shell/,
    })),
  ])('the files are read as they were meant (case %#)', expectRow);
});

describe('the command stops', () => {
  const printing = (json) => ({ config: `[default]\ncredential_process = echo '${json}'` });
  const answer = '"AccessKeyId":"A","SecretAccessKey":"hidden"';
  const role = (name, source) => `[profile ${name}]\nrole_arn = r\nsource_profile = ${source}\n`;
  const chain = Array.from({ length: 200 }, (_, index) => role(index, index + 1)).join('');
  it.for([
    [
      /config:3: .* indented line/,
      { config: `[default]\noutput = json\n endpoint_url = https://a.example\n${keys('A')}` },
    ],
    [/config:2: The indented line/, { config: '[default]\nservices = own\n aws_session_token:hidden' }],
    [/not UTF-8/, { credentials: Buffer.from(`[default]\n${keys('A').replace('-', 'é')}`, 'latin1') }],
    [/leads back to a/, { config: role('a', 'b') + role('b', 'a'), profile: 'a' }],
    [/over 100 roles/, { config: chain, profile: '0' }],
    [/lacks sso_role_name/, { config: '[default]\nsso_account_id = 1' }],
    [/no JSON object/, printing('hidden')],
    [/"Version": 1/, printing(`{${answer}}`)],
    [/Expiration that is past/, printing(`{"Version":1,${answer},"Expiration":"2001-01-01T00:00:00Z"}`)],
    [/open quote/, printing("hidden'")],
    [/failed \(1\)\.$/, { config: '[default]\ncredential_process = false hidden' }],
  ])('with %s', async ([pattern, row]) => {
    const { message } = await resolve(row).catch((error) => error);
    expect(message).toMatch(pattern);
    expect(message).not.toContain('hidden');
  });

  it('after one run of a process that has its own shell', async () => {
    const config = `[default]\ncredential_process = sh -c 'echo run >> $HOME/runs; exit 3'`;
    await expect(resolve({ config })).rejects.toThrow('failed (3)');
    expect(readFileSync(`${folder}/runs`, 'utf8')).toBe('run\n');
  });
});

describe.skipIf(process.platform === 'win32')('a pipe, which the AWS CLI does not read,', () => {
  const sign = (variable, text, env, args = ['sign', 'a', '--bucket', 'photos']) =>
    run('bash', ['-c', `${variable}=<(echo "$0") "$@"`, text, process.execPath, COMMAND, ...args], { env });

  it('serves every step that needs the profile', async () => {
    const env = { AWS_SHARED_CREDENTIALS_FILE: write('credentials', `[default]\n${keys('A')}`) };
    const config = '[default]\nregion = r\nendpoint_url = https://storage.googleapis.com';
    const args = ['presign', 'https://storage.googleapis.com/photos/a'];
    const { stdout } = await sign('AWS_CONFIG_FILE', config, env, args);
    expect(stdout).toMatch(
      /^https:\/\/storage\.googleapis\.com\/photos\/a\?.*X-Amz-Credential=A%2F\d+%2Fr%2F/,
    );
  });

  it('may give the host and the region', async () => {
    const env = { AWS_SHARED_CREDENTIALS_FILE: write('credentials', `[default]\n${keys('A')}`) };
    const { stdout } = await sign(
      'AWS_CONFIG_FILE',
      '[default]\nregion = r\nendpoint_url = https://store.example',
      env,
    );
    expect(stdout).toMatch(/store\.example.*Credential=A\/\d+\/r\//s);
  });

  it.for([
    ['', { stdout: expect.stringContaining('Credential=A/') }],
    [keys('B'), { stdout: '', stderr: expect.stringContaining('other credentials') }],
  ])('gives keys only where the CLI has no others (case %#)', async ([lines, expected]) => {
    const env = { AWS_CONFIG_FILE: write('config', `[default]\nregion = r\n${lines}`) };
    expect(await sign('AWS_SHARED_CREDENTIALS_FILE', `[default]\n${keys('A')}`, env)).toMatchObject(expected);
  });
});

// The mock's access key says who asked for what.
describe("AWS's provider", () => {
  const ROLE = 'role_arn = arn:aws:iam::123456789012:role/admin\n';
  const SSO = 'sso_session = corp\nsso_account_id = 7\nsso_role_name = reader\n';
  const SESSION = '[sso-session corp]\nsso_start_url = https://corp.example\nsso_region = us-east-2\n';
  const webToken = write('web-token', 'web');
  logInToSso(folder, 'corp', 'user');
  logInToSso(folder, 'My Café', 'spaced');

  it.for([
    [
      'admin(run_a@eu-west-1)',
      {
        config: `[default]\n${ROLE}source_profile = My Mac\n[profile 'My Mac']\n${keys('A')}credential_process = ${helper} a`,
      },
    ],
    [
      'admin(A@eu-west-1+x)',
      {
        config: `[DEFAULT]\nExternal_Id: x\n[default]\n${ROLE}source_profile = default\naws_session_token = old`,
        credentials: `[default]\n${keys('A')}`,
      },
    ],
    ['reader(7+user)', { config: `[default]\n${SSO}${SESSION}`, credentials: `[default]\n${keys('A')}` }],
    [
      'admin(reader(7+user)@eu-west-1+t)',
      { config: `[default]\n${ROLE}source_profile = b\n[profile b]\n${SSO}${SESSION}` },
    ],
    [
      'reader(7+spaced)',
      { config: `[default]\n${SSO.replace('corp', 'My Café')}${SESSION.replace('corp', "'My Café'")}` },
    ],
    ['reader(7+user)', { config: `[default]\n${SSO}${SESSION}`, env: { TMPDIR: `${folder}/none` } }],
    [
      'pod(web)',
      {
        config: `[profile a]\n${keys('A')}`,
        env: { AWS_PROFILE: 'a', AWS_WEB_IDENTITY_TOKEN_FILE: webToken, AWS_ROLE_ARN: 'role/pod' },
      },
    ],
  ])('arrives at %s, and leaves nothing behind', async ([accessKeyId, row]) => {
    const { env } = await startAwsMock();
    expect(await resolve({ ...row, env: { ...env, ...row.env } })).toMatchObject({ accessKeyId });
    expect(readdirSync(temporary)).toEqual([]);
    expect([process.env.AWS_CONFIG_FILE, process.env.AWS_ACCESS_KEY_ID]).toEqual([
      `${folder}/config`,
      undefined,
    ]);
  });

  it('gives the keys that aws login has left, before those of a process', async () => {
    const { env } = await startAwsMock();
    const accessToken = {
      accessKeyId: 'L',
      secretAccessKey: 's',
      sessionToken: 't',
      accountId: '7',
      expiresAt: '2999-01-01',
    };
    const name = `${createHash('sha256').update('me').digest('hex')}.json`;
    write(name, JSON.stringify({ accessToken, clientId: 'c', refreshToken: 'r', dpopKey: 'k' }));
    const config = `[default]\nlogin_session = me\ncredential_process = ${helper} a`;
    await expectRow({
      config,
      env: { ...env, AWS_LOGIN_CACHE_DIRECTORY: folder },
      gives: { accessKeyId: 'L' },
    });
  });

  it('is not started again while it works', async () => {
    const { env } = await startAwsMock();
    const { credentials } = await resolve({ config: `[default]\n${SSO}${SESSION}`, env });
    const both = await Promise.all([credentials(), credentials()]);
    expect(both).toMatchObject([{ accessKeyId: 'reader(7+user)' }, { accessKeyId: 'reader(7+user)' }]);
    expect(process.env.AWS_CONFIG_FILE).toBe(`${folder}/config`);
  });

  it('takes no host from a section that the AWS CLI passes over', async () => {
    const { url } = await startAwsMock();
    const config = `[a]\nservices = other\n[services other]\nsts =\n endpoint_url = ${url}/other
[profile a]\n${ROLE}source_profile = a\n${keys('A')}endpoint_url = ${url}`;
    // The mock knows the secret only of a request that was signed for its root.
    expect(await resolve({ config, profile: 'a' })).toMatchObject({ secretAccessKey: 'A-secret' });
  });

  it('calls the STS of the chosen profile, and not that of its source or of the default', async () => {
    const { url } = await startAwsMock();
    const config = `[default]\nendpoint_url = http://127.0.0.1:1\n${keys('A')}[services own]\nsts =\n endpoint_url = ${url}
[profile a]\n${ROLE}source_profile = default\nservices = own`;
    expect(await resolve({ config, profile: 'a' })).toMatchObject({
      accessKeyId: 'admin(A@eu-west-1)',
      secretAccessKey: 'A-secret',
    });
  });
});
