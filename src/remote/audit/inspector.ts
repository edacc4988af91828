import { type ErrorCode, SignpoolError } from '../../errors.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { Slots } from '../../flow/slots.js';
import { MAX_PART_SIZE, MIB } from '../../hashing/part-plan.js';
import { ENCRYPTED } from '../../providers/store.js';
import type { Question } from '../requests/authorise.js';
import type { Client } from '../requests/client.js';
import type { ReplyHeaders } from '../requests/transport.js';
import { type Details, detailsIn } from './details.js';
import type { AuditedObject } from './types.js';

export interface Inspector {
  details(object: AuditedObject): Promise<Details>;
  /** Whether this object's ETag is so unlikely to match that the file should not be read for it. */
  expectsOpaque(object: AuditedObject): Promise<boolean> | false;
  /** The size of one of an object's parts, if the store tells it. */
  partSize(key: string, number: number, parts: number, size: number): Promise<number | undefined>;
}

export const listingInspector: Inspector = {
  async details({ encrypted }) {
    if (encrypted) return { checksums: [], doubt: ENCRYPTED, isOpaque: true };
    const doubt = 'the listing does not say whether the object is encrypted';
    return { checksums: [], doubt: encrypted === undefined ? doubt : undefined };
  },
  expectsOpaque: () => false,
  partSize: async () => undefined,
};

/** After so many objects, a store that has never told a part's size is not asked again. */
const PATIENCE = 8;
const PART_QUESTIONS_AT_ONCE = 16;
const MOST_FAILURES_IN_A_ROW = 16;
/** A smaller file is read in less time than a request takes. */
const WORTH_ASKING = MIB;
/** These concern one object. Any other error would come for them all, and ends the audit. */
const OBJECT_FAULTS: ErrorCode[] = [
  'ACCESS_DENIED',
  'INVALID_KEY',
  'REQUEST_REFUSED',
  'REQUEST_FAILED',
  'UNSUPPORTED',
];

/** Asks the store with HEAD requests. */
export class StoreInspector implements Inspector {
  readonly #client: Client;
  readonly #cancellation: Cancellation;
  /** Held while a request waits to be tried again, so that a store that is down is soon known to be. */
  readonly #slots: Slots;
  readonly #partSlots = new Slots(PART_QUESTIONS_AT_ONCE);
  /** The first large object, which stands for the others: a bucket is mostly encrypted as a whole. */
  #sample?: { object: AuditedObject; details: Promise<Details> };
  #failuresInARow = 0;
  #partsUntold = 0;
  #hasToldParts = false;

  constructor(client: Client, cancellation: Cancellation) {
    this.#client = client;
    this.#cancellation = cancellation;
    this.#slots = new Slots(client.concurrency);
  }

  async details(object: AuditedObject): Promise<Details> {
    if (object === this.#sample?.object) return this.#sample.details;
    const headers = await this.#head(object.key, { headers: this.#client.store.askForChecksums });
    if (!(headers instanceof SignpoolError)) return detailsIn(headers, object, this.#client);
    const doubt = `the object may be encrypted, and its HEAD failed: ${headers.message.replace(/\.$/, '')}`;
    return { checksums: [], doubt, code: headers.code };
  }

  expectsOpaque(object: AuditedObject): Promise<boolean> | false {
    if ((object.size ?? 0) < WORTH_ASKING) return false;
    this.#sample ??= { object, details: this.details(object) };
    return this.#sample.details.then(
      ({ isOpaque, checksums, note }) => !!(isOpaque && (checksums[0] ?? note)),
    );
  }

  async partSize(key: string, number: number, parts: number, size: number): Promise<number | undefined> {
    const { partCountHeader } = this.#client.store;
    if (!partCountHeader) return undefined;
    return this.#partSlots.run(this.#cancellation, async () => {
      if (!this.#hasToldParts && this.#partsUntold >= PATIENCE) return undefined;
      const headers = await this.#head(key, { query: { partNumber: String(number) } });
      const told = (name: string): number => (headers instanceof SignpoolError ? 0 : Number(headers[name]));
      const length = told('content-length');
      // A store that ignores `partNumber` gives the length of the whole object.
      const isTold =
        told(partCountHeader) === parts && length > 0 && length < size && length <= MAX_PART_SIZE;
      if (isTold) this.#hasToldParts = true;
      else this.#partsUntold++;
      return isTold ? length : undefined;
    });
  }

  async #head(key: string, fields: Omit<Question, 'key'>): Promise<ReplyHeaders | SignpoolError> {
    try {
      const headers = await this.#slots.run(this.#cancellation, () => this.#client.head(key, fields));
      this.#failuresInARow = 0;
      return headers;
    } catch (error) {
      // A store that is down would cost every object its retries.
      const isFailure = error instanceof SignpoolError && error.code === 'REQUEST_FAILED';
      this.#failuresInARow = isFailure ? this.#failuresInARow + 1 : 0;
      const isDown = this.#failuresInARow > MOST_FAILURES_IN_A_ROW;
      if (error instanceof SignpoolError && OBJECT_FAULTS.includes(error.code) && !isDown) return error;
      this.#cancellation.cancel(error);
      throw error;
    }
  }
}
