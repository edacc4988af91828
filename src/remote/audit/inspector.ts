import { type ErrorCode, SignpoolError } from '../../errors.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { Slots } from '../../flow/slots.js';
import { MAX_PART_SIZE } from '../../hashing/part-plan.js';
import { ENCRYPTED } from '../../providers/store.js';
import type { Client } from '../requests/client.js';
import { type Claim, checksumClaims, etagClaim } from './claims.js';
import type { ListingRow } from './types.js';

/** What is known of an object besides its size and ETag. */
export interface Details {
  checksums: Claim[];
  /** Why an ETag that differs would prove nothing. */
  doubt?: string;
  /** The ETag is known to be no MD5, so no part size is worth trying. */
  isOpaque?: boolean;
  code?: ErrorCode;
}

export interface Inspector {
  details(object: ListingRow): Promise<Details>;
  /** The size of one of an object's parts, if the store tells it. */
  partSize(key: string, number: number, parts: number, size: number): Promise<number | undefined>;
}

export const listingInspector: Inspector = {
  async details({ encrypted }) {
    if (encrypted) return { checksums: [], doubt: ENCRYPTED, isOpaque: true };
    const doubt = 'the listing does not say whether the object is encrypted';
    return { checksums: [], doubt: encrypted === undefined ? doubt : undefined };
  },
  partSize: async () => undefined,
};

const REQUESTS_AT_ONCE = 16;
/** After so many objects, a store that has never told a part's size is not asked again. */
const PATIENCE = 8;
/** These concern one object. Any other error would come for them all, and ends the audit. */
const OBJECT_FAULTS: ErrorCode[] = ['ACCESS_DENIED', 'REQUEST_REFUSED', 'REQUEST_FAILED', 'UNSUPPORTED'];
const DOT_SEGMENT = /(?:^|\/)\.\.?(?:\/|$)/;

/** Asks the store with HEAD requests. */
export class StoreInspector implements Inspector {
  readonly #client: Client;
  readonly #cancellation: Cancellation;
  readonly #slots = new Slots(REQUESTS_AT_ONCE);
  #failuresInARow = 0;
  #partsUntold = 0;
  #hasToldParts = false;

  constructor(client: Client, cancellation: Cancellation) {
    this.#client = client;
    this.#cancellation = cancellation;
  }

  async details({ key, etag }: ListingRow): Promise<Details> {
    const { vendor } = this.#client;
    const headers = await this.#slots.run(this.#cancellation, () =>
      this.#head(key, { headers: vendor.askForChecksums }),
    );
    if (headers instanceof SignpoolError) {
      const doubt = `the object may be encrypted, and its HEAD failed: ${headers.message.replace(/\.$/, '')}`;
      return { checksums: [], doubt, code: headers.code };
    }
    const listed = etagClaim(etag);
    if (etagClaim(headers.get('etag') ?? etag)?.value !== listed?.value)
      return { checksums: [], doubt: 'the object has changed since it was listed', isOpaque: true };
    const [, , doubt] =
      vendor.opaqueEtags.find(([name, sign]) => headers.has(name) && sign.test(headers.get(name) ?? '')) ??
      [];
    return {
      checksums: checksumClaims(vendor, headers, listed?.parts),
      doubt,
      isOpaque: doubt !== undefined,
    };
  }

  async partSize(key: string, number: number, parts: number, size: number): Promise<number | undefined> {
    const { partCountHeader } = this.#client.vendor;
    if (!partCountHeader) return undefined;
    return this.#slots.run(this.#cancellation, async () => {
      if (!this.#hasToldParts && this.#partsUntold >= PATIENCE) return undefined;
      const headers = await this.#head(key, { query: { partNumber: String(number) } });
      const told = (name: string): number =>
        headers instanceof SignpoolError ? 0 : Number(headers.get(name));
      const length = told('content-length');
      // A store that ignores `partNumber` gives the length of the whole object.
      const isTold =
        told(partCountHeader) === parts && length > 0 && length < size && length <= MAX_PART_SIZE;
      if (isTold) this.#hasToldParts = true;
      else this.#partsUntold++;
      return isTold ? length : undefined;
    });
  }

  async #head(key: string, fields: Parameters<Client['head']>[1]): Promise<Headers | SignpoolError> {
    if (DOT_SEGMENT.test(key))
      return new SignpoolError('UNSUPPORTED', 'fetch would fold the dots in this key, and ask for another.');
    try {
      const headers = await this.#client.head(key, fields);
      this.#failuresInARow = 0;
      return headers;
    } catch (error) {
      // A store that is down would cost every object its retries.
      const isFailure = error instanceof SignpoolError && error.code === 'REQUEST_FAILED';
      this.#failuresInARow = isFailure ? this.#failuresInARow + 1 : 0;
      const isDown = this.#failuresInARow > REQUESTS_AT_ONCE;
      if (error instanceof SignpoolError && OBJECT_FAULTS.includes(error.code) && !isDown) return error;
      this.#cancellation.cancel(error);
      throw error;
    }
  }
}
