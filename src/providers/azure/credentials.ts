import { isRecord, isValidDate } from '../../checks.js';
import { SignpoolError } from '../../errors.js';
import { invalidField, type SigningCredentials, VISIBLE_ASCII } from '../../signing/credentials.js';
import { formatTime, type Token } from './sas.js';

/** The account stands for the access key, and the key in base64 for the secret. */
export interface AzureKeys extends SigningCredentials {
  /** From a connection string. */
  endpoint?: string;
  /** The fields that describe a user delegation key. */
  delegation?: Token;
}

export const PUBLIC_SUFFIX = 'core.windows.net';

/** What `UseDevelopmentStorage=true` stands for. Microsoft publishes this key. */
const EMULATOR = {
  accountname: 'devstoreaccount1',
  accountkey: 'Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==',
  blobendpoint: 'http://127.0.0.1:10000',
};

const ACCOUNT = /^[a-z\d]{3,24}$/;
const LONGEST_FIELD = 1024;

/** No message shows a value: a secret may have been put in the wrong field. */
export function readAzureCredentials(value: unknown): AzureKeys {
  const { connectionString, accountName, accountKey, userDelegationKey } = isRecord(value)
    ? value
    : ({} as Record<string, unknown>);
  if ([connectionString, accountKey, userDelegationKey].filter(Boolean).length > 1)
    throw new SignpoolError(
      'INVALID_CREDENTIALS',
      'Give one of accountKey, userDelegationKey and connectionString.',
    );
  if (connectionString) return readConnectionString(connectionString);
  if (accountName && userDelegationKey) return readDelegationKey(accountName, userDelegationKey);
  if (accountName && accountKey) return readKey(accountName, 'accountKey', accountKey);
  throw new SignpoolError(
    'MISSING_CREDENTIALS',
    'The credentials need a connectionString, or an accountName with an accountKey or a userDelegationKey.',
  );
}

function readKey(account: unknown, field: string, key: unknown): AzureKeys {
  if (typeof account !== 'string' || !ACCOUNT.test(account))
    throw invalidField('account name', '3 to 24 lower-case letters and digits');
  // Node's decoder skips what it does not know, and would sign with another key.
  if (
    typeof key !== 'string' ||
    key === '' ||
    key.length > LONGEST_FIELD ||
    Buffer.from(key, 'base64').toString('base64') !== key
  )
    throw invalidField(field, 'base64, as Azure gives it');
  return { accessKeyId: account, secretAccessKey: key };
}

function readConnectionString(text: unknown): AzureKeys {
  if (typeof text !== 'string') throw invalidField('connectionString', 'text');
  const pairs = text.split(';').map((part) => part.split(/=(.*)/s));
  const given = Object.fromEntries(
    pairs.map(([name = '', value = '']) => [name.trim().toLowerCase(), value.trim()]),
  );
  const parts: Token =
    given.usedevelopmentstorage?.toLowerCase() === 'true'
      ? {
          ...EMULATOR,
          ...(given.developmentstorageproxyuri && { blobendpoint: given.developmentstorageproxyuri }),
          ...given,
        }
      : given;
  const {
    accountname,
    accountkey,
    defaultendpointsprotocol = 'https',
    endpointsuffix = PUBLIC_SUFFIX,
  } = parts;
  if (!accountname || !accountkey) {
    const fault = parts.sharedaccesssignature
      ? 'holds a SAS, which cannot sign'
      : 'has no AccountName and AccountKey';
    throw new SignpoolError('INVALID_CREDENTIALS', `The connection string ${fault}.`);
  }
  const endpoint =
    parts.blobendpoint || `${defaultendpointsprotocol}://${accountname}.blob.${endpointsuffix}`;
  return { ...readKey(accountname, 'AccountKey', accountkey), endpoint };
}

function readDelegationKey(account: unknown, key: unknown): AzureKeys {
  if (!isRecord(key)) throw invalidField('userDelegationKey', "the object that Azure's SDK returns");
  const text = (name: string): string => {
    const value = key[name];
    if (typeof value === 'string' && value.length <= LONGEST_FIELD && VISIBLE_ASCII.test(value)) return value;
    throw invalidField(`userDelegationKey.${name}`, 'ASCII text without spaces');
  };
  // A key that has been kept as JSON has its times as text.
  const time = (name: string): Date => {
    const date =
      isValidDate(key[name]) || /^\d{4}-.*Z$/.test(String(key[name]))
        ? new Date(key[name] as string)
        : undefined;
    if (isValidDate(date)) return date;
    throw invalidField(`userDelegationKey.${name}`, 'a valid Date');
  };
  const expiration = time('signedExpiresOn');
  const delegation = {
    skoid: text('signedObjectId'),
    sktid: text('signedTenantId'),
    skt: formatTime(Number(time('signedStartsOn')) / 1000),
    ske: formatTime(Number(expiration) / 1000),
    sks: text('signedService'),
    skv: text('signedVersion'),
    skdutid: key.signedDelegatedUserTenantId ? text('signedDelegatedUserTenantId') : undefined,
  };
  return { ...readKey(account, 'userDelegationKey.value', key.value), expiration, delegation };
}
