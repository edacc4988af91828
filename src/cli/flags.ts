import { type Command, Option } from 'commander';
import { ENGINES, type Engine } from '../engines/engine.js';
import { type AnyTarget, SigningPool, type SignOptions } from '../index.js';
import { PROVIDERS } from '../providers/index.js';
import { UsageError } from './problems.js';
import { collect, parseCount, parseDate, parseDuration } from './values.js';

// Flags that several commands share.

export interface PoolFlags {
  threads?: number;
  engine?: Engine;
}

export interface TargetFlags extends PoolFlags {
  provider: AnyTarget['provider'];
  /** Without --provider, an address may name the provider. */
  isProviderGiven?: boolean;
  region?: string;
  bucket?: string;
  endpoint?: string;
  endpointUrl?: string;
  publicUrl?: string;
  pathStyle?: boolean;
  service?: string;
  profile?: string;
  /** False under --no-sign-request, which the commands that send requests have. */
  signRequest?: boolean;
}

export interface SigningFlags extends TargetFlags {
  expires?: number;
  date?: Date;
  roundTo?: number;
  strictExpiry?: boolean;
  method?: string;
  header?: string[];
  query?: string[];
  downloadAs?: string;
  payloadHash?: string;
}

export function addPoolFlags(command: Command): Command {
  return command
    .option('--threads <count>', 'worker threads; 0 for none (default: the usable CPUs)', parseCount)
    .addOption(new Option('--engine <name>', 'the hashing engine (default: auto)').choices(ENGINES));
}

export function addTargetFlags(command: Command): Command {
  const providers = PROVIDERS.map(({ name }) => name);
  return command
    .addOption(new Option('--provider <name>', 'the kind of store').choices(providers).default('s3'))
    .option('--region <name>', "the region (default: from the vendor's variables, or the AWS profile)")
    .option('--bucket <name>', 'the bucket; on Azure, the container')
    .option('--endpoint <url>', 'another host: R2, MinIO, Ceph, or without --bucket a custom domain')
    .addOption(
      new Option(
        '--endpoint-url <url>',
        'another host, as the AWS CLI takes it: with the bucket in the path',
      ).conflicts('endpoint'),
    )
    .option('--path-style', 'put the bucket in the path, not in the host')
    .option('--service <name>', 'the service in a V4 scope')
    .option('--profile <name>', 'take credentials and settings from this AWS profile')
    .hook('preAction', () => {
      command.setOptionValue('isProviderGiven', command.getOptionValueSource('provider') !== 'default');
    });
}

export function addSigningFlags(command: Command): Command {
  return addTargetFlags(command)
    .option(
      '--public-url <url>',
      'the address of a proxy or CDN, to print in place of the signed host and bucket',
    )
    .option(
      '--expires-in, --expires <duration>',
      'how long the signature lasts, like 15m or 7d (default: 1h)',
      parseDuration,
    )
    .option('--date <iso>', 'the signing time (default: now)', parseDate)
    .option(
      '--round-to <duration>',
      'give the same result for a whole window, so that caches hit',
      parseDuration,
    )
    .option('--strict-expiry', 'fail if the credentials end before the signature');
}

export function addRequestFlags(command: Command): Command {
  return addPoolFlags(
    addSigningFlags(command)
      .option('--header <name:value>', 'a header to sign, which the client must send; repeatable', collect)
      .option('--query <name=value>', 'a query parameter; repeatable', collect),
  );
}

export function addObjectFlags(command: Command): Command {
  return addRequestFlags(
    command
      .option('--method <name>', 'the HTTP method (default: GET)')
      .option('--download-as <name>', 'the file name that a browser saves')
      .option('--payload-hash <hex>', 'the SHA-256 of the body, or UNSIGNED-PAYLOAD'),
  );
}

export function withExamples(command: Command, examples: string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}

export async function withPool<T>(
  { threads, engine }: PoolFlags,
  work: (pool: SigningPool) => Promise<T>,
): Promise<T> {
  const pool = new SigningPool({ threads, engine });
  // A failure ends the process, which need not wait for work whose result nobody wants.
  const result = await work(pool);
  await pool.close();
  return result;
}

/** The message leaves the text out, because a header may hold an encryption key. */
export function splitPair(flag: string, text: string, separator: string): [name: string, value: string] {
  const at = text.indexOf(separator);
  if (at < 1) throw new UsageError(`${flag} takes NAME${separator}VALUE.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

function groupByName(pairs: [string, string][]): Record<string, string[]> {
  const values = new Map<string, string[]>();
  for (const [name, value] of pairs) values.set(name, [...(values.get(name) ?? []), value]);
  return Object.fromEntries(values);
}

export function parseHeaders(flags: string[]): Record<string, string[]> {
  return groupByName(
    flags.map((text) => splitPair('--header', text, ':')).map(([name, value]) => [name.toLowerCase(), value]),
  );
}

export function signOptionsOf(flags: SigningFlags): SignOptions {
  const { expires, date, roundTo, strictExpiry, method, downloadAs, payloadHash, header, query } = flags;
  return {
    expiresIn: expires,
    date,
    roundTo,
    strictExpiry,
    method,
    downloadAs,
    payloadHash,
    headers: header && parseHeaders(header),
    query:
      query &&
      groupByName(query.map((text) => (text.includes('=') ? splitPair('--query', text, '=') : [text, '']))),
  };
}
