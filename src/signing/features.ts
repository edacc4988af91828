import { SignpoolError } from '../errors.js';

/** What a provider may lack, and how its error goes on after the provider's name. */
const LACKS = {
  headerSignatures: 'is signed for only in a URL. Use presign.',
  signedHeaders: 'signs no header. Leave yours out here, and send them unsigned.',
  signedBody: 'cannot bind a URL to a body.',
  forms: 'takes no POST form. Presign a PUT.',
  parts: 'cannot bind a part to its checksum. Presign a PUT for each, with the query that names it.',
  chunks: 'takes no body in signed chunks. Use sign, or presignParts for a large file.',
};

export type Feature = keyof typeof LACKS;

export function requireFeature(
  provider: { name: string; lacks: readonly Feature[] },
  feature: Feature,
): void {
  if (provider.lacks.includes(feature))
    throw new SignpoolError('UNSUPPORTED', `${provider.name} ${LACKS[feature]}`);
}
