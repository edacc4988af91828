import type { Target } from 'signpool';

const { env } = process;

/** The bucket of the examples. With no variables set it is made up, with the keys from AWS's documentation. */
export const target: Target = {
  provider: 's3',
  region: env.S3_REGION ?? 'us-east-1',
  bucket: env.S3_BUCKET ?? 'examplebucket',
  endpoint: env.S3_ENDPOINT,
  credentials: {
    accessKeyId: env.SIGNPOOL_ACCESS_KEY_ID ?? 'AKIAIOSFODNN7EXAMPLE',
    secretAccessKey: env.SIGNPOOL_SECRET_ACCESS_KEY ?? 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY',
    sessionToken: env.SIGNPOOL_SESSION_TOKEN,
  },
};
