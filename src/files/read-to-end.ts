import { close, fstatSync, open, read } from 'node:fs';
import { promisify } from 'node:util';
import { after } from '../clock.js';
import { newReadBuffer } from './read-buffer.js';
import { assertUnchanged, READ_WITHOUT_WAITING, versionOf } from './version.js';

const CHUNK_BYTES = 2 ** 20;
/** How often to look at a device that has nothing to give yet, such as a terminal. */
const POLL_MS = 10;

/**
 * Opens a pipe, a device, or a file that does not know its size. No thread ever waits for it, so ending the
 * iteration, or destroying the stream, always lets go of it. A chunk lasts until the next is asked for.
 */
export async function openToEnd(path: string): Promise<AsyncIterable<Uint8Array>> {
  const { Socket } = await import('node:net');
  const descriptor = await promisify(open)(path, READ_WITHOUT_WAITING);
  // Node's only way to have the event loop watch a pipe. It also waits for a first writer, which a read would not.
  if (fstatSync(descriptor).isFIFO()) return new Socket({ fd: descriptor, readable: true, writable: false });
  return chunksOf(path, descriptor);
}

function chunksOf(path: string, descriptor: number): AsyncIterable<Uint8Array> {
  const before = fstatSync(descriptor);
  const buffer = newReadBuffer(CHUNK_BYTES);
  let isClosed = false;
  let reading: Promise<number> = Promise.resolve(0);

  async function readSome(): Promise<number> {
    while (!isClosed) {
      try {
        return (await promisify(read)(descriptor, buffer, 0, buffer.length, null)).bytesRead;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
        await new Promise<void>((resolve) => after(POLL_MS, resolve));
      }
    }
    return 0;
  }

  // Not a generator, whose `return` would wait behind a `next`, and close nothing before the first.
  const iterator = {
    async next(): Promise<IteratorResult<Uint8Array>> {
      reading = readSome();
      const length = await reading;
      if (length > 0) return { value: buffer.subarray(0, length) };
      if (before.isFile() && !isClosed) assertUnchanged(versionOf(path, before), fstatSync(descriptor));
      return iterator.return();
    },
    async return(): Promise<IteratorResult<Uint8Array>> {
      if (!isClosed) {
        isClosed = true;
        await Promise.allSettled([reading]);
        await promisify(close)(descriptor);
      }
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}
