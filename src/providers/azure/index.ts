import type { Environment, NamedObject, Vendor } from '../vendor.js';
import { signatures } from './claims.js';
import { AZURE_HOSTS } from './names.js';
import { KINDS_OF_VERSION, signing } from './signing.js';
import { store } from './store.js';

/** Hadoop's form, in which the host names the account. */
const CONTAINER_AT_HOST = /^([\w$-]+)@([a-z\d.-]+)(?:\/(.*))?$/s;

export const azure: Vendor = {
  ...signing,
  hosts: AZURE_HOSTS,
  addresses: {
    schemes: ['az', 'azure', 'abfs', 'abfss', 'wasb', 'wasbs'],
    haveBucketInPath: true,
    afterScheme,
    versionParameters: Object.keys(KINDS_OF_VERSION),
  },
  variables: {
    keys: [],
    own: {
      advice: 'AZURE_STORAGE_CONNECTION_STRING, or AZURE_STORAGE_ACCOUNT and AZURE_STORAGE_KEY',
      read: credentialsIn,
    },
    fromKeys: ({ accessKeyId, secretAccessKey }) => ({
      accountName: accessKeyId,
      accountKey: secretAccessKey,
    }),
    endpoint: ['AZURE_STORAGE_SERVICE_ENDPOINT', 'AZURE_STORAGE_ENDPOINT'],
  },
  signatures,
  unsignedHeaders: (method, names) =>
    method === 'PUT' && !names.some((name) => /^comp$/i.test(name))
      ? { 'x-ms-blob-type': 'BlockBlob' }
      : undefined,
  store,
};

function afterScheme(text: string): NamedObject | undefined {
  const [, bucket, host, key = ''] = CONTAINER_AT_HOST.exec(text) ?? [];
  return bucket === undefined ? undefined : { bucket, key, host };
}

/** The Azure CLI's variables, and then those of Arrow's object_store. */
function credentialsIn(env: Environment): object | undefined {
  if (env.AZURE_STORAGE_CONNECTION_STRING) return { connectionString: env.AZURE_STORAGE_CONNECTION_STRING };
  const accountName = env.AZURE_STORAGE_ACCOUNT || env.AZURE_STORAGE_ACCOUNT_NAME;
  const accountKey = env.AZURE_STORAGE_KEY || env.AZURE_STORAGE_ACCOUNT_KEY || env.AZURE_STORAGE_ACCESS_KEY;
  return accountName && accountKey ? { accountName, accountKey } : undefined;
}
