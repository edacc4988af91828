import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import type { Client, RequestPresigningArguments, S3Command } from './types.js';

type Presign = (client: Client, command: S3Command, options?: RequestPresigningArguments) => Promise<string>;

/** The import is read at each call, because a spy may take its place at any time. */
export const askSdk: Presign = (...args) => (getSignedUrl as unknown as Presign)(...args);

let genuine: unknown = null;

/**
 * A mock, a spy or a wrapper must get every call, as it was made. Their libraries share no mark, so the SDK's own
 * function is known instead, by a name in its text that minifiers keep.
 */
export function isPresignerReplaced(): boolean {
  if (getSignedUrl === genuine) return false;
  if (!String(getSignedUrl).includes('presignInterceptMiddleware')) return true;
  genuine = getSignedUrl;
  return false;
}
