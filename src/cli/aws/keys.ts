import { SignpoolError } from '../../errors.js';
import type { Credentials } from '../../index.js';
import { UsageError } from '../problems.js';
import { warn } from '../terminal.js';
import { type Settings, withoutComment } from './ini.js';

/** The AWS CLI gets no working credentials from these settings either, so a loose reading cannot contradict it. */
export class Unusable extends UsageError {}

export interface Keys {
  keys: Credentials;
  /** What to say if they are used. */
  warnings: string[];
}

export function useKeys({ keys, warnings }: Keys): Credentials {
  for (const warning of warnings) warn(warning);
  return keys;
}

const AWS_SECRET = /^[A-Za-z\d/+]{40}$/;

/** A value that AWS would refuse with a comment in it, or over two lines. */
export function plainValue(settings: Settings, name: string, loosely: boolean): string | undefined {
  const setting = settings.get(name);
  if (!setting) return undefined;
  const value = withoutComment(setting.value);
  if (setting.value.includes('\n'))
    throw new Unusable(`${setting.place}: The indented line below is read as part of ${name}.`);
  if (value !== setting.value && !loosely)
    throw new Unusable(`${setting.place}: The comment is read as part of ${name}.`);
  return value;
}

/** `settings` are those of one file, so that a token is never paired with another file's keys. */
export function keysIn(settings: Settings, profile: string, loosely: boolean): Keys {
  const accessKeyId = plainValue(settings, 'aws_access_key_id', loosely);
  const [oldToken, token] = ['aws_security_token', 'aws_session_token'].map((name) =>
    plainValue(settings, name, loosely),
  );
  const warnings: string[] = [];
  const secretAccessKey = secretIn(settings, loosely, warnings);
  const sessionToken = oldToken || token || undefined;
  const values = [accessKeyId, secretAccessKey, sessionToken];
  if (values.some((value = '') => /^(["']).*\1$/.test(value)))
    throw new UsageError(`Take the quotes off the keys of the AWS profile ${profile}.`);
  if (values.some((value) => value?.includes('\ufffd')))
    throw new UsageError(`The keys of the AWS profile ${profile} are not UTF-8. Save their file as UTF-8.`);
  if (!accessKeyId || !secretAccessKey) {
    throw new SignpoolError(
      'MISSING_CREDENTIALS',
      `The AWS profile ${profile} needs both aws_access_key_id and aws_secret_access_key.`,
    );
  }
  if (token && token !== sessionToken)
    warnings.push(`In the AWS profile ${profile}, aws_security_token wins over aws_session_token.`);
  return { keys: { accessKeyId, secretAccessKey, sessionToken }, warnings };
}

/** Other stores' secrets are passwords, and may hold ` #`. AWS's cannot. */
function secretIn(settings: Settings, loosely: boolean, warnings: string[]): string | undefined {
  const { value = '', place } = settings.get('aws_secret_access_key') ?? {};
  const accessKey = settings.get('aws_access_key_id')?.value ?? '';
  const before = withoutComment(value);
  const hasComments =
    withoutComment(accessKey) !== accessKey || (/^A[KS]IA/.test(accessKey) && AWS_SECRET.test(before));
  if (value.includes('\n') || (hasComments && before))
    return plainValue(settings, 'aws_secret_access_key', loosely);
  if (before && before !== value)
    warnings.push(`${place}: The secret is the whole line, as for the AWS CLI. Give a comment its own line.`);
  return value;
}
