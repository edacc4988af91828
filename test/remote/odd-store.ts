import { setImmediate as nextTurn } from 'node:timers/promises';
import { listObjects, publicBucket } from 'signpool/remote';
import { collect } from '../support/fixtures.js';
import { byBytes, errorXml, escapeXml, formEncode, pageXml } from './mock-store.js';

const by = (rank) => (a, b) => byBytes(rank(a), rank(b)) || byBytes(a, b);
const scrambled = (key) =>
  String([...key].reduce((hash, char) => (hash * 48_271 + char.codePointAt(0)) % 2_147_483_647, 7));

export const ORDERS = {
  bytes: byBytes,
  utf16: (a, b) => Number(a > b) - Number(a < b),
  caseless: by((key) => key.toLowerCase()),
  folders: by((key) => key.replaceAll('/', '\x01')),
  none: by(scrambled),
};

/** How it writes keys when it is asked to encode them, and what it says of that. */
export const ENCODINGS = {
  honest: [formEncode, 'url'],
  silent: [formEncode, undefined],
  loud: [formEncode, 'URL'],
  claimed: [escapeXml, 'url'],
  ignored: [escapeXml, undefined],
  path: [(key) => encodeURIComponent(key).replaceAll('%2B', '+'), 'url'],
};

/** The keys that it lists for `start-after`, or undefined to refuse. */
export const STARTS = {
  honoured: (keys, after, compare) => keys.filter((key) => compare(key, after) > 0),
  ignored: (keys) => keys,
  refused: () => undefined,
  onlyAtKeys: (keys, after) => (keys.includes(after) ? keys.slice(keys.indexOf(after) + 1) : []),
  filtered: (keys, after) => keys.filter((key) => byBytes(key, after) > 0),
};

/**
 * A store in memory, behind a `fetch`. `version` is 2, or 1 or 501 for one that passes over or refuses version 2.
 * `roll(number)` gives each request `{ turns, shortBy, fault }`, and beyond `capacity` at once they are throttled.
 */
export function oddStore(given, settings = {}) {
  const { pageSize = 10, order = 'bytes', start = 'honoured', encoding = 'honest', version = 2 } = settings;
  const {
    hasLastToken,
    hasRelativeTokens,
    capacity = Number.POSITIVE_INFINITY,
    roll = () => ({}),
  } = settings;
  const keys = [...new Set(given)].sort(ORDERS[order]);
  const stats = { requests: 0, underWay: 0, mostAtOnce: 0, throttled: 0 };

  function answer(query, shortBy) {
    if (version === 501 && query['list-type']) return [501, errorXml({ Code: 'NotImplemented' })];
    const isV2 = version === 2;
    const [offset, startedAfter] = JSON.parse(query['continuation-token'] ?? '[0]');
    const after = isV2 ? (query['start-after'] ?? startedAfter ?? undefined) : query.marker;
    const under = keys.filter((key) => key.startsWith(query.prefix ?? ''));
    const rest = after === undefined ? under : STARTS[start](under, after, ORDERS[order]);
    if (!rest) return [400, errorXml({ Code: 'InvalidArgument' })];
    const page = rest.slice(offset, offset + Math.max(isV2 ? 0 : 1, pageSize - shortBy));
    const IsTruncated = offset + page.length < rest.length;
    const [encode, EncodingType] = ENCODINGS[encoding];
    const token = escapeXml(
      JSON.stringify([offset + page.length, hasRelativeTokens ? null : after, stats.requests]),
    );
    const next = isV2 ? { NextContinuationToken: token } : { NextMarker: encode(page.at(-1) ?? '') };
    const fields = {
      IsTruncated,
      MaxKeys: pageSize,
      EncodingType,
      ...((IsTruncated || hasLastToken) && next),
    };
    return [
      200,
      pageXml(
        page.map((key) => ({ Key: encode(key) })),
        fields,
      ),
    ];
  }

  async function fetch(url) {
    const { turns = 1, shortBy = 0, fault } = roll(++stats.requests);
    const isThrottled = ++stats.underWay > capacity;
    stats.mostAtOnce = Math.max(stats.mostAtOnce, stats.underWay);
    for (let turn = 0; turn < turns; turn++) await nextTurn();
    stats.underWay--;
    stats.throttled += Number(isThrottled);
    if (isThrottled || typeof fault === 'number')
      return new Response('', { status: isThrottled ? 503 : fault });
    if (fault === 'dropped') throw new TypeError('fetch failed');
    const [status, body] = answer(Object.fromEntries(new URL(url).searchParams), shortBy);
    return new Response(fault === 'cut' && status === 200 ? body.slice(0, -20) : body, { status });
  }

  const bucket = publicBucket({
    provider: 's3',
    region: 'eu-west-1',
    bucket: 'odd',
    endpoint: 'http://127.0.0.1:9',
  });
  const stream = (options) => listObjects(bucket, { fetch, ...options });
  const list = async (options) => (await collect(stream(options))).map(({ key }) => key);
  return { keys, stats, fetch, stream, list };
}
