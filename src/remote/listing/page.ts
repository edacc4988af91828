import { describe } from '../../errors.js';
import type { Client } from '../requests/client.js';
import { invalidResponse } from '../requests/refusals.js';
import type { Fields } from '../requests/xml.js';

export interface ListedObject {
  key: string;
  size: number;
  /** Without quotes. */
  etag: string;
  lastModified: Date;
}

export interface Page {
  objects: ListedObject[];
  /** The token or key that the next page goes on from. Left out on the last page. */
  next?: string;
}

function unquote(etag: string): string {
  return etag.startsWith('"') && etag.endsWith('"') ? etag.slice(1, -1) : etag;
}

export async function fetchPage(client: Client, prefix: string, from?: string): Promise<Page> {
  const { listVersion, encodesKeys } = client.vendor;
  const invalid = (problem: string): Error => invalidResponse(client.target, problem);
  const { root, fields, contents, fault } = await client.getXml({
    'max-keys': '1000',
    ...(listVersion === 2 && { 'list-type': '2' }),
    ...(encodesKeys && { 'encoding-type': 'url' }),
    ...(prefix !== '' && { prefix }),
    ...(from !== undefined && { [listVersion === 2 ? 'continuation-token' : 'marker']: from }),
  });
  if (root !== 'ListBucketResult') throw invalid('the reply is not the listing of a bucket.');
  if (fault) throw invalid(`the listing is not well-formed XML: ${fault}`);
  if (fields.CommonPrefixes) throw invalid('the listing has folders in place of their keys.');

  // A server that does not know `encoding-type` ignores it.
  const isEncoded = fields.EncodingType?.trim() === 'url';
  function decode(text: string): string {
    if (!isEncoded || !/[%+]/.test(text)) return text;
    try {
      return decodeURIComponent(text.replaceAll('+', ' '));
    } catch {
      throw invalid(`the key ${describe(text)} is not URL-encoded UTF-8.`);
    }
  }

  function readObject({ Key, Size = '', ETag = '', LastModified = '' }: Fields): ListedObject {
    if (!Key) throw invalid('the listing has an object with no key.');
    const key = decode(Key);
    // A cache in front of the store may drop the query, and list the whole bucket.
    if (!key.startsWith(prefix)) throw invalid(`the key ${describe(key)} is not under the prefix.`);
    const lastModified = new Date(LastModified.trim());
    if (!/^\s*\d+\s*$/.test(Size) || Number.isNaN(lastModified.getTime()))
      throw invalid(`the key ${describe(key)} is listed without its size or time.`);
    return { key, size: Number(Size), etag: unquote(ETag.trim()), lastModified };
  }

  const objects = contents.map(readObject);
  const isTruncated = fields.IsTruncated?.trim().toLowerCase();
  if (isTruncated === 'false') return { objects };
  if (isTruncated !== 'true') throw invalid('the listing does not say whether it is whole.');
  // Servers differ on whether NextMarker is sent, and encoded. The last key is always right.
  const next =
    listVersion === 2
      ? fields.NextContinuationToken
      : (objects.at(-1)?.key ?? decode(fields.NextMarker ?? ''));
  if (!next) throw invalid('the listing is truncated, but does not say where it goes on.');
  return { objects, next };
}
