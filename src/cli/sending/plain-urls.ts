import { atIndex } from '../../errors.js';
import type { AnyBucket, AnyTarget, Item, SignOptions, Source, UrlBatch } from '../../index.js';
import { readTarget } from '../../providers/index.js';
import { keyInUrl, queryInUrl } from '../../remote/requests/authorise.js';
import { publicBucket } from '../../remote/requests/public-bucket.js';
import { mergeFields, readFields } from '../../signing/request/fields.js';
import { readItem } from '../../signing/request/item.js';

/** Stands in for `pool.bucket` under --no-sign-request, as far as `presign` uses one. Its URLs have no signature or date. */
export function bucket(given: AnyTarget): AnyBucket {
  const target = readTarget(given);

  function urlMaker(options: SignOptions): (item: Item) => string {
    const common = readFields(target, options);
    return (item) => {
      const { key, fields } = readItem(target, item);
      const { query } = mergeFields(common, fields);
      return target.location.publicUrl + keyInUrl(target.provider, key) + queryInUrl(query);
    };
  }

  async function* presignStream(
    source: Source<unknown>,
    options: SignOptions & { paged?: true },
  ): AsyncGenerator<UrlBatch> {
    const urlOf = urlMaker(options);
    for await (const page of (options.paged ? source : [source]) as Source<Item[]>) {
      const [items, urls]: [Item[], string[]] = [[], []];
      for (const [index, item] of page.entries()) {
        try {
          urls.push(urlOf(item));
          items.push(item);
        } catch (error) {
          if (!options.onError) throw atIndex(error, index);
          options.onError(atIndex(error, index));
        }
      }
      yield {
        items,
        urls,
        bytes: Buffer.from(urls.map((url) => `${url}\n`).join('')),
        date: new Date(Number.NaN),
      };
    }
  }

  const presign = async (item: Item, options: SignOptions = {}): Promise<string> => urlMaker(options)(item);
  return { ...publicBucket(given), presign, presignStream } as unknown as AnyBucket;
}
