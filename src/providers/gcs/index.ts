import { endingIn } from '../hosts.js';
import type { NamedObject, Vendor } from '../vendor.js';
import { signatures } from './claims.js';
import { signing } from './signing.js';
import { store } from './store.js';

/** As `gcloud storage ls --all-versions` prints it. A generation is a time in microseconds. */
const WITH_GENERATION = /^([^/]+)\/(.+)#(\d{16})$/s;

export const gcs: Vendor = {
  ...signing,
  hosts: [
    {
      pattern: endingIn(/(?:commondata)?storage\.(?:(?:[a-z\d-]+\.rep\.)?googleapis|cloud\.google)\.com/),
      takesS3: true,
      // An object's mediaLink and selfLink.
      apiPath: /^(?:\/download)?\/storage\/v1\/b\/(?<bucket>[^/]+)\/o\/(?<encodedKey>.+)$/,
    },
  ],
  addresses: {
    schemes: ['gs', 'gcs'],
    afterScheme,
    toolParameters: /^(?:googleaccessid|authuser)$/,
    versionParameters: ['generation'],
  },
  variables: {
    keys: [{ id: 'GS_ACCESS_KEY_ID', secret: 'GS_SECRET_ACCESS_KEY', tokens: [] }],
    keyFile: {
      variable: 'GOOGLE_APPLICATION_CREDENTIALS',
      fallback: ({ CLOUDSDK_CONFIG, APPDATA }, home) =>
        `${CLOUDSDK_CONFIG || `${APPDATA || `${home}/.config`}/gcloud`}/application_default_credentials.json`,
    },
    endpoint: ['STORAGE_EMULATOR_HOST'],
  },
  signatures,
  store,
};

function afterScheme(text: string): NamedObject | undefined {
  const [, bucket, key = '', generation = ''] = WITH_GENERATION.exec(text) ?? [];
  return bucket === undefined ? undefined : { bucket, key, query: { generation } };
}
