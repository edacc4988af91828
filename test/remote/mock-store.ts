import { once } from 'node:events';
import { createServer } from 'node:http';
import { verify } from 'signpool';
import { onTestFinished } from 'vitest';
import { credentials, hexDigest, openPool, secretFor, targets } from '../support/fixtures.js';

export const MODIFIED = '2026-01-02T03:04:05.000Z';

/** Serves on loopback until the test ends, and returns the origin. */
export async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

const element = (name, text) => (text === undefined ? '' : `<${name}>${text}</${name}>`);
const elements = (fields) =>
  Object.entries(fields)
    .map(([name, text]) => element(name, text))
    .join('');

export const errorXml = (fields) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<Error>${elements(fields)}</Error>`;

/** `contents` holds the fields of each object, as XML text. */
export function pageXml(contents, fields = { IsTruncated: false }) {
  const objects = contents.map((object) =>
    element('Contents', elements({ LastModified: MODIFIED, ETag: '&quot;abc&quot;', Size: 1, ...object })),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">${elements(fields)}${objects.join('')}</ListBucketResult>`;
}

export const escapeXml = (text) =>
  text.replace(/[&<>\p{Cc}]/gu, (char) => `&#x${char.charCodeAt(0).toString(16)};`);
export const formEncode = (text) => encodeURIComponent(text).replaceAll('%20', '+').replaceAll('%2F', '/');

export const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

export function splitInto(body, partSizes) {
  let offset = 0;
  return partSizes.map((size) => {
    offset += size;
    return body.subarray(offset - size, offset);
  });
}

/** An object as a store holds it after an upload, whole or in parts of the given sizes. */
export function uploaded(body, { partSizes, ...rest } = {}) {
  const bytes = Buffer.from(body);
  if (!partSizes) return { size: bytes.length, etag: hexDigest('md5', bytes), ...rest };
  const digests = splitInto(bytes, partSizes).map((part) => hexDigest('md5', part));
  const etag = `${hexDigest('md5', Buffer.from(digests.join(''), 'hex'))}-${partSizes.length}`;
  return { size: bytes.length, etag, partSizes, ...rest };
}

/**
 * A bucket that checks signatures, and answers listings and HEADs. An object is `{ size, etag, partSizes,
 * headers, checksums, listed }`. `intercept` sees each request first, and returns true if it has dealt with it.
 */
export async function mockStore(objects, settings = {}) {
  const {
    provider = 's3',
    pageSize = 1000,
    tellsParts = true,
    isPublic,
    intercept,
    pool = openPool(),
  } = settings;
  const stored = new Map(objects instanceof Map ? objects : Object.entries(objects));
  const keys = [...stored.keys()].sort(byBytes);
  const requests = [];

  function list({ query }, response) {
    const isV2 = query['list-type'] === '2';
    const encode = query['encoding-type'] === 'url' ? formEncode : escapeXml;
    const under = keys.filter((key) => key.startsWith(query.prefix ?? ''));
    const after = query[isV2 ? 'start-after' : 'marker'] ?? '';
    const token = query['continuation-token']?.replace('+/=%2B', '');
    const start = Number(token ?? under.findLastIndex((key) => byBytes(key, after) <= 0) + 1);
    const page = under.slice(start, start + pageSize);
    const IsTruncated = start + pageSize < under.length;
    const next = isV2
      ? { NextContinuationToken: `+/=%2B${start + pageSize}` }
      : { NextMarker: encode(page.at(-1) ?? '') };
    const contents = page.map((key) => {
      const { size, etag, listed } = stored.get(key);
      return { Key: encode(key), Size: size, ETag: `&quot;${etag}&quot;`, ...listed };
    });
    response.end(
      pageXml(contents, { IsTruncated, EncodingType: query['encoding-type'], ...(IsTruncated && next) }),
    );
  }

  function head({ key, query, headers: sent }, response) {
    if (!stored.has(key)) return response.writeHead(404).end();
    const { size, etag, partSizes, headers, checksums } = stored.get(key);
    const part = tellsParts ? partSizes?.[query.partNumber - 1] : undefined;
    response
      .writeHead(part === undefined ? 200 : 206, {
        etag: `"${etag}"`,
        'content-length': part ?? size,
        ...(part !== undefined && { 'x-amz-mp-parts-count': partSizes.length }),
        ...(part === undefined && sent['x-amz-checksum-mode'] === 'ENABLED' && checksums),
        ...headers,
      })
      .end();
  }

  const endpoint = await serve(async ({ method, url, headers, socket }, response) => {
    const { pathname, searchParams } = new URL(url, endpoint);
    const key = decodeURIComponent(pathname.split('/').slice(2).join('/'));
    const request = { method, key, headers, socket, query: Object.fromEntries(searchParams) };
    const number = requests.push(request);
    if (await intercept?.(request, response, number)) return;
    const verdict = await verify({ method, url: endpoint + url, headers }, { secretFor, endpoint });
    if (!verdict.ok && !(isPublic && !headers.authorization))
      response.writeHead(403).end(errorXml({ Code: 'SignatureDoesNotMatch' }));
    else if (method === 'HEAD') head(request, response);
    else if (key === '') list(request, response);
    else response.writeHead(405).end();
  });
  const target = { ...targets[provider], endpoint, credentials, ...settings.target };
  return { pool, bucket: pool.bucket(target), endpoint, requests, stored };
}
