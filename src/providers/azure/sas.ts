import { BLOCK_BYTES } from '../../engines/hmac-pads.js';
import type { KeyRecipe } from '../../signing/provider.js';

/** The service version that we sign for. It is the first to know a delegated user's tenant. */
export const VERSION = '2025-07-05';
export const OLDEST_VERSION = '2015-04-05';
export const FIRST_WITH_DELEGATION = '2018-11-09';

export const KEY_FIELDS = ['skoid', 'sktid', 'skt', 'ske', 'sks', 'skv'];
export const RESPONSE_FIELDS = ['rscc', 'rscd', 'rsce', 'rscl', 'rsct'];

/** In the order of Azure's SDK. The signature comes last. */
export const QUERY_FIELDS = [
  'sv',
  'spr',
  'st',
  'se',
  'sip',
  'si',
  'ses',
  ...KEY_FIELDS,
  'sr',
  'sp',
  ...RESPONSE_FIELDS,
  'saoid',
  'suoid',
  'scid',
  'sdd',
  'sduoid',
  'skdutid',
  'srh',
  'srq',
];

/** A token's fields, with `resource`, and `snapshot` for the time of a snapshot or a version. */
export type Token = Readonly<Record<string, string | undefined>>;

/** Each version of the service has added lines. A field that is absent is an empty one. */
export function stringToSign(token: Token): string {
  const since = (version: string, ...names: string[]): string[] =>
    (token.sv as string) >= version ? names : [];
  const isDelegated = token.skoid !== undefined;
  const signer = isDelegated
    ? [
        ...KEY_FIELDS,
        ...since('2020-02-10', 'saoid', 'suoid', 'scid'),
        ...since('2025-07-05', 'skdutid', 'sduoid'),
      ]
    : ['si'];
  return [
    ...['sp', 'st', 'se', 'resource', ...signer, 'sip', 'spr', 'sv'],
    ...since('2018-11-09', 'sr', 'snapshot'),
    ...since('2020-12-06', 'ses'),
    ...(isDelegated ? since('2026-04-06', 'srh', 'srq') : []),
    ...RESPONSE_FIELDS,
  ]
    .map((name) => token[name] ?? '')
    .join('\n');
}

/** The same whatever the host. `name` is left out for the container. */
export function resourceOf(account: string, container: string, name?: string): string {
  return `/blob/${account}/${container}${name === undefined ? '' : `/${name}`}`;
}

export function formatTime(unixSeconds: number): string {
  return `${new Date(unixSeconds * 1000).toISOString().slice(0, 19)}Z`;
}

/** Nothing is derived. HMAC hashes a key that is longer than a block (RFC 2104, section 2). */
export function sasKey(base64: string): KeyRecipe {
  return {
    id: `azure\n${base64}`,
    derive({ hexDigest }) {
      const key = Buffer.from(base64, 'base64');
      return key.length > BLOCK_BYTES ? Buffer.from(hexDigest('sha256', key), 'hex') : key;
    },
  };
}
