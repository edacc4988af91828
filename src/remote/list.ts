import { checkJobOptions } from '../checks.js';
import type { Cancellation } from '../flow/cancellation.js';
import { jobStream } from '../flow/job-stream.js';
import type { ListedObject } from './listing/page.js';
import { Pager } from './listing/pager.js';
import { listPages } from './listing/pages.js';
import { Client } from './requests/client.js';
import { badOption, type RemoteBucket, type RequestOptions, readConnection } from './requests/connection.js';
import { type Patterns, readPatterns, selectionOf } from './selection.js';

export interface ListOptions extends RequestOptions, Patterns {
  /** Taken as it is: `2024` also lists `2024-old/a.jpg`. */
  prefix?: string;
}

export function readPrefix(prefix: unknown = ''): string {
  if (typeof prefix === 'string' && prefix.isWellFormed()) return prefix;
  throw badOption('prefix', 'a string without lone surrogates', prefix);
}

/** Checks the arguments at once. What it returns does the listing, a page at a time. */
export function acceptListing(
  bucket: RemoteBucket,
  options: ListOptions,
): (cancellation: Cancellation) => AsyncGenerator<ListedObject[]> {
  checkJobOptions(options);
  const connection = readConnection(bucket, options);
  const prefix = readPrefix(options.prefix);
  const patterns = readPatterns(options);
  const nameOf = (key: string): string =>
    key.slice(prefix.length + Number(/[^/]$/.test(prefix) && key[prefix.length] === '/'));
  return async function* (cancellation) {
    const { has } = await selectionOf(patterns);
    for await (const objects of listPages(new Pager(new Client(connection, cancellation), prefix)))
      yield patterns ? objects.filter(({ key }) => has(nameOf(key))) : objects;
  };
}

/** Yields every object under a prefix, in the server's order. It ends without an error only if that was all. */
export function listObjects(bucket: RemoteBucket, options: ListOptions = {}): AsyncIterable<ListedObject> {
  return jobStream({
    source: [],
    signal: options?.signal,
    accept() {
      const pages = acceptListing(bucket, options);
      return async function* (_, cancellation) {
        for await (const objects of pages(cancellation)) for (const object of objects) yield object;
      };
    },
  });
}
