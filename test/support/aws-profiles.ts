import { userInfo } from 'node:os';
import { dirname, relative } from 'node:path';

export const keys = (name) => `aws_access_key_id = ${name}\naws_secret_access_key = ${name}-secret\n`;

const A = { accessKeyId: 'A', secretAccessKey: 'A-secret', sessionToken: undefined };
const WITH_A = `[default]\n${keys('A')}`;

/**
 * Files that are easily misread, and what the AWS CLI finds in them. The interop tests put each row to it, but for those
 * with a setting that is `newer` than Debian's CLI. `helper` is the path of a `credential_process`.
 */
export const profileRows = (helper) => ({
  "a process wins over the config file's keys": {
    config: `${WITH_A}credential_process = ${helper} a`,
    gives: { accessKeyId: 'run_a' },
  },
  "the credentials file's keys win over a process": {
    config: `[default]\ncredential_process = ${helper} a`,
    credentials: WITH_A,
    gives: A,
  },
  'a process goes on in the next line, and has no shell': {
    config: `[default]\ncredential_process = ${helper} "a b"\n  --c=$HOME`,
    gives: { accessKeyId: 'run_a-b_--c=$HOME' },
  },
  'a name is in single quotes': {
    config: `[profile 'My Mac']\ncredential_process = ${helper} a`,
    profile: 'My Mac',
    gives: { accessKeyId: 'run_a' },
  },
  'AWS_PROFILE wins over AWS_DEFAULT_PROFILE': {
    credentials: `[a]\n${keys('A')}[b]\n${keys('B')}`,
    env: { AWS_PROFILE: 'a', AWS_DEFAULT_PROFILE: 'b' },
    gives: A,
    warning: /not in version 1/,
  },
  '[default] replaces [profile default] whole': {
    config: `[profile default]\n${keys('B')}aws_session_token = b\nuse_fips_endpoint = true\n${WITH_A}`,
    gives: { ...A, region: 'eu-west-1' },
    warning: /config:5: use_fips_endpoint is left out/,
  },
  '[profile default] replaces [default]': {
    config: `[default]\n${keys('B')}[profile default]\n${keys('A')}`,
    gives: A,
  },
  "a token stays with its own file's keys": {
    config: '[default]\naws_session_token = old',
    credentials: WITH_A,
    gives: A,
  },
  'aws_security_token wins': {
    credentials: `${WITH_A}aws_security_token = one\naws_session_token = two`,
    gives: { sessionToken: 'one' },
    warning: /aws_security_token wins/,
  },
  'AWS_SECURITY_TOKEN wins': {
    env: {
      AWS_ACCESS_KEY_ID: 'A',
      AWS_SECRET_ACCESS_KEY: 's',
      AWS_SECURITY_TOKEN: 'one',
      AWS_SESSION_TOKEN: 'two',
    },
    gives: { sessionToken: 'one' },
    warning: /AWS_SECURITY_TOKEN and AWS_SESSION_TOKEN differ/,
  },
  'a heading ends at its bracket': { config: `${WITH_A}[profile b]# old\n${keys('B')}`, gives: A },
  'a secret is the whole line': {
    credentials: '[default]\naws_access_key_id = A\naws_secret_access_key = pass #word',
    gives: { secretAccessKey: 'pass #word' },
    warning: /credentials:3: The secret is the whole line/,
  },
  'a comment turns a switch off': {
    config: `${WITH_A}use_fips_endpoint = true # yes`,
    gives: { region: 'eu-west-1' },
    warning: /does not take "true # yes"/,
  },
  'an endpoint comes from [DEFAULT]': {
    config: `[DEFAULT]\nendpoint_url = https://store.example\n${WITH_A}`,
    gives: { endpoint: 'https://store.example' },
    newer: true,
  },
  'keys come from [DEFAULT]': {
    credentials: `[DEFAULT]\n${keys('A')}[default]\n`,
    config: `[default]\n${keys('B')}`,
    gives: A,
  },
  'a section without the word profile gives no other identity': {
    config: '[work]\nrole_arn = r\nsource_profile = work',
    credentials: `[work]\n${keys('A')}`,
    profile: 'work',
    gives: A,
  },
  'an unknown value under [DEFAULT] is left out': {
    config: `[DEFAULT]\nuse_fips_endpoint = no\n${WITH_A}`,
    gives: { region: 'eu-west-1' },
    warning: /does not take "no"/,
  },
  'an indented switch is part of the line above': {
    config: `${WITH_A}output = json\n use_fips_endpoint = false`,
    gives: { region: 'eu-west-1' },
    warning: /config:5: use_fips_endpoint is left out/,
  },
  "a path starts at a user's home": {
    credentials: WITH_A,
    env: {
      AWS_CONFIG_FILE: '~no-such-user/config',
      AWS_SHARED_CREDENTIALS_FILE: `~${userInfo().username}/${relative(userInfo().homedir, dirname(helper))}/credentials`,
    },
    gives: A,
  },
  'a path has a variable': {
    credentials: WITH_A,
    env: { AWS_SHARED_CREDENTIALS_FILE: '${HOME}/credentials' },
    gives: A,
  },
});
