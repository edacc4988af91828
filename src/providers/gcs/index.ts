import { endingIn } from '../hosts.js';
import type { Vendor } from '../vendor.js';
import { signatures } from './claims.js';
import { signing } from './signing.js';
import { store } from './store.js';

export const gcs: Vendor = {
  ...signing,
  hosts: [
    {
      pattern: endingIn(/(?:commondata)?storage\.(?:(?:[a-z\d-]+\.rep\.)?googleapis|cloud\.google)\.com/),
      takesS3: true,
    },
  ],
  addresses: {
    schemes: ['gs', 'gcs'],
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
