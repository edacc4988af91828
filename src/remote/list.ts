import { checkJobOptions } from '../checks.js';
import { describe, SignpoolError } from '../errors.js';
import { quietly } from '../flow/in-order.js';
import { jobStream } from '../flow/job-stream.js';
import type { Bucket } from '../index.js';
import { fetchPage, type ListedObject, type Page } from './listing/page.js';
import { Client, type RequestOptions, readConnection } from './requests/client.js';
import { invalidResponse } from './requests/refusals.js';

export interface ListOptions extends RequestOptions {
  /** Taken as it is: `2024` also lists `2024-old/a.jpg`. */
  prefix?: string;
}

export function readPrefix(prefix: unknown = ''): string {
  if (typeof prefix === 'string' && prefix.isWellFormed()) return prefix;
  throw new SignpoolError(
    'INVALID_OPTION',
    `prefix must be a string without lone surrogates, not ${describe(prefix)}.`,
  );
}

/** Yields every object under a prefix, in the server's order. It ends without an error only if that was all. */
export function listObjects(bucket: Bucket, options: ListOptions = {}): AsyncIterable<ListedObject> {
  return jobStream({
    source: [],
    signal: options?.signal,
    accept() {
      checkJobOptions(options);
      const connection = readConnection(bucket, options);
      const prefix = readPrefix(options.prefix);
      return async function* (_, cancellation) {
        for await (const objects of listPages(new Client(connection, cancellation), prefix))
          for (const object of objects) yield object;
      };
    },
  });
}

/** Fetches one page ahead of the one that is being used. */
export async function* listPages(client: Client, prefix: string): AsyncGenerator<ListedObject[]> {
  const seen = new Set<string>();
  let coming: Promise<Page> | undefined = fetchPage(client, prefix);
  while (coming) {
    const { objects, next }: Page = await coming;
    coming = undefined;
    if (next !== undefined) {
      if (seen.has(next)) throw invalidResponse(client.target, 'the listing goes round in a circle.');
      // A copy, because a slice of the page's text would keep all of it alive.
      seen.add(Buffer.from(next).toString());
      coming = quietly(fetchPage(client, prefix, next));
    }
    yield objects;
  }
}
