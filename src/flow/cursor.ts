import type { Readable } from 'node:stream';
import { after } from '../clock.js';
import { describe, SignpoolError } from '../errors.js';

export type Source<T> = Iterable<T> | AsyncIterable<T>;

/** A generator queues `return` behind a `next` that may never end, so a stalled one gets only this long. */
const CLOSING_GRACE_MS = 250;

/** An open source, which can be closed even while it is waited on. */
export class Cursor<T> {
  readonly source: Source<T>;
  readonly isAsync: boolean;
  readonly iterator: Iterator<T> | AsyncIterator<T>;
  /** Whoever reads the iterator sets this while waiting for it. */
  isWaiting = false;
  #closing?: Promise<void>;

  constructor(source: Source<T>) {
    if (
      typeof source !== 'object' ||
      source === null ||
      !(Symbol.asyncIterator in source || Symbol.iterator in source)
    ) {
      throw new SignpoolError(
        'INVALID_INPUT',
        `Expected an array, an iterable or a stream, not ${describe(source)}.`,
      );
    }
    this.source = source;
    this.isAsync = Symbol.asyncIterator in source;
    this.iterator = iterate(source);
  }

  /** Does nothing to a source that has ended. An error from closing would only hide the one that led here. */
  close(): Promise<void> {
    this.#closing ??= this.#close().catch(() => {});
    return this.#closing;
  }

  markEnded(): void {
    this.#closing ??= Promise.resolve();
  }

  async #close(): Promise<void> {
    // A generator may itself have led here, by aborting its signal, and cannot be closed while it runs.
    await undefined;
    const returned = this.iterator.return?.();
    // A Node stream's iterator is such a generator, and does not destroy the stream if it never started.
    if (isNodeStream(this.source)) this.source.destroy?.();
    let stopTimer: (() => void) | undefined;
    const grace = new Promise<void>((resolve) => {
      if (this.isWaiting) stopTimer = after(CLOSING_GRACE_MS, resolve);
    });
    await Promise.race([returned, grace]).finally(() => stopTimer?.());
  }
}

function isNodeStream(source: object): source is Readable {
  const { pipe, on } = source as Partial<Readable>;
  return typeof pipe === 'function' && typeof on === 'function';
}

/** A stream's own iterator listens only from its first read on, and an unheard error ends the process. */
function iterateNodeStream<T>(stream: Readable): AsyncIterator<T> {
  const iterator = stream[Symbol.asyncIterator]();
  let failure: { error: unknown } | undefined;
  let hasBegun = false;
  stream.on('error', (error) => {
    if (!hasBegun) failure ??= { error };
  });
  return {
    next() {
      hasBegun = true;
      return failure ? Promise.reject(failure.error) : iterator.next();
    },
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
  };
}

function iterate<T>(source: Source<T>): Iterator<T> | AsyncIterator<T> {
  if ('getReader' in source) {
    // A web stream's reader can be cancelled during a read; its iterator cannot.
    const reader = (source as unknown as ReadableStream<T>).getReader();
    return {
      next: () => reader.read() as Promise<IteratorResult<T>>,
      return: async () => ({ done: true, value: await reader.cancel() }),
    };
  }
  if (!(Symbol.asyncIterator in source)) return source[Symbol.iterator]();
  return isNodeStream(source) ? iterateNodeStream(source) : source[Symbol.asyncIterator]();
}
