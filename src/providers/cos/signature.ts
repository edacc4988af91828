import type { KeyRecipe } from '../../signing/provider.js';

export const COS_TOKEN = 'x-cos-security-token';

/** Step 8, in its order. */
export const SIGNATURE_PARTS = [
  'q-sign-algorithm',
  'q-ak',
  'q-sign-time',
  'q-key-time',
  'q-header-list',
  'q-url-param-list',
  'q-signature',
] as const;

/** Step 2. The next HMAC takes the key as hex text, not as the bytes that it spells. */
export function signKey(keyTime: string, secret: string): KeyRecipe {
  return {
    id: `${keyTime}\n${secret}`,
    derive: ({ hmac }) => Buffer.from(hmac('sha1', secret, keyTime).toString('hex')),
  };
}

/** Step 6. */
export function stringToSign(signTime: string, httpStringHash: string): string {
  return `sha1\n${signTime}\n${httpStringHash}\n`;
}
