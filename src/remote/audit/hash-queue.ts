import { isOneOf } from '../../checks.js';
import { nextTurn } from '../../clock.js';
import { SignpoolError } from '../../errors.js';
import { fileChanged } from '../../files/errors.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { Slots } from '../../flow/slots.js';
import { ALGORITHMS } from '../../hashing/algorithms.js';
import type { Algorithm, FileHash, SigningPool } from '../../index.js';
import type { DigestName } from '../../providers/store.js';
import type { Digested } from './claims.js';
import type { LocalFile } from './folder.js';
import { hashOnThisThread } from './rare-digests.js';

/** One to keep the threads busy while the other ends. More would only be smaller, and leave lanes empty. */
const BATCHES_AT_ONCE = 2;

interface Order {
  file: LocalFile;
  partSizes?: number[];
  resolve(result: FileHash | SignpoolError): void;
  reject(error: unknown): void;
}

/** Gathers the reads that comparisons ask for one by one, so that their files share the lanes and threads. */
export class HashQueue {
  readonly #pool: SigningPool;
  readonly #cancellation: Cancellation;
  readonly #onBytes?: (bytes: number) => void;
  readonly #controller = new AbortController();
  readonly #waiting = new Map<Algorithm, Order[]>();
  readonly #rare = new Slots(BATCHES_AT_ONCE);
  #running = 0;
  #turn?: Promise<void>;

  constructor(pool: SigningPool, cancellation: Cancellation, onBytes?: (bytes: number) => void) {
    this.#pool = pool;
    this.#cancellation = cancellation;
    this.#onBytes = onBytes;
    cancellation.onCancel(() => this.#controller.abort());
  }

  /** A fault of the file is the result. Only a fault of the whole job is thrown. */
  hash(file: LocalFile, algorithm: DigestName, partSizes?: number[]): Promise<Digested | SignpoolError> {
    if (!isOneOf(ALGORITHMS, algorithm)) {
      return this.#rare.run(this.#cancellation, async () => {
        const result = await hashOnThisThread(file, algorithm, partSizes, this.#cancellation);
        this.#onBytes?.(file.size);
        return result;
      });
    }
    return new Promise((resolve, reject) => {
      const orders = this.#waiting.get(algorithm) ?? [];
      orders.push({ file, partSizes, resolve, reject });
      this.#waiting.set(algorithm, orders);
      this.#startSoon();
    });
  }

  #startSoon(): void {
    this.#turn ??= nextTurn().then(() => {
      this.#turn = undefined;
      for (const [algorithm, orders] of this.#waiting) {
        if (this.#running === BATCHES_AT_ONCE) return;
        this.#waiting.delete(algorithm);
        void this.#run(algorithm, orders);
      }
    });
  }

  async #run(algorithm: Algorithm, orders: Order[]): Promise<void> {
    let [answered, reported] = [0, 0];
    const answer = (result: FileHash | SignpoolError): void => {
      const { file, resolve } = orders[answered++] as Order;
      // Part sizes add up to the size that the file had when the folder was read.
      const isResized =
        result instanceof SignpoolError ? result.code === 'INVALID_PART_SIZE' : result.size !== file.size;
      resolve(isResized ? fileChanged(file.path) : result);
    };
    const onProgress = (done: number): void => {
      this.#onBytes?.(done - reported);
      reported = done;
    };
    this.#running++;
    this.#cancellation.holders.enter();
    try {
      const items = orders.map(({ file: { path }, partSizes }) => (partSizes ? { path, partSizes } : path));
      for await (const result of this.#pool.hashFiles(items, {
        algorithms: [algorithm],
        signal: this.#controller.signal,
        onError: answer,
        onProgress: this.#onBytes && onProgress,
      }))
        answer(result);
      // What a failed file left unread is done with too.
      onProgress(orders.reduce((sum, { file }) => sum + file.size, 0));
    } catch (error) {
      this.#cancellation.cancel(error);
      for (const { reject } of orders) reject(error);
    } finally {
      this.#running--;
      this.#cancellation.holders.leave();
      this.#startSoon();
    }
  }
}
