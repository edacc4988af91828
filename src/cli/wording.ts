import { type Message, spell, type Words } from '../wording.js';
import { formatDuration } from './values.js';

/** Any other option has a flag of the same name. */
const OTHER_NAMES: Record<string, string> = {
  agent: '--ca-bundle',
  expiresIn: '--expires',
  partSizes: '--part-size',
  presignParts: 'signpool parts',
  accessKeyId: 'access key ID',
  secretAccessKey: 'secret key',
  sessionToken: 'session token',
};

const COMMAND_WORDS: Words = {
  option: (name) => OTHER_NAMES[name] ?? `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`,
  duration: formatDuration,
  durationsUpTo: (seconds) => `from 1s to ${formatDuration(seconds)}`,
  aDate: 'a time',
  usePathStyle: 'Give --path-style',
  useAutoEngine: 'Leave out --engine',
  credentialsFunction: 'The AWS profile',
};

export function inCommandWords(message: Message): string {
  return spell(message, COMMAND_WORDS);
}
