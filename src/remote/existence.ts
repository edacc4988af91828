import { describe, type ErrorCode, SignpoolError } from '../errors.js';
import type { Cancellation } from '../flow/cancellation.js';
import { Slots } from '../flow/slots.js';
import { readProvider } from '../providers/index.js';
import { findListed } from './listing/find.js';
import { Pager } from './listing/pager.js';
import type { Client } from './requests/client.js';
import { refusalBehind } from './requests/refusals.js';

/** These concern the key that was asked for. Any other error would come for all keys. */
const KEY_FAULTS: ErrorCode[] = ['INVALID_KEY', 'KEY_TOO_LONG', 'INVALID_QUERY', 'UNSUPPORTED'];

/** Asks one bucket whether it has objects. */
export class Existence {
  readonly #client: Client;
  readonly #cancellation: Cancellation;
  /** Held while a request waits to be tried again, so that later keys do not pass it by the thousand. */
  readonly #slots: Slots;
  readonly #versionParameters: string[];
  #mayList?: Promise<boolean>;

  constructor(client: Client, cancellation: Cancellation) {
    this.#client = client;
    this.#cancellation = cancellation;
    this.#slots = new Slots(client.concurrency);
    this.#versionParameters = [
      'versionid',
      ...(readProvider(client.target.provider).addresses.versionParameters ?? []),
    ];
  }

  /**
   * Why a URL for this object would fail, or undefined if it is there. A fault of the whole bucket is thrown.
   * Of the URL's query, only what chooses a version is asked with.
   */
  problemOf(key: string, query: object): Promise<SignpoolError | undefined> {
    const version = Object.entries(query)
      .filter(([name, value]) => value !== undefined && this.#versionParameters.includes(name.toLowerCase()))
      .map(([name, value]) => [name, String(value)]);
    return this.#slots.run(this.#cancellation, () => this.#ask(key, Object.fromEntries(version)));
  }

  async #ask(key: string, version: Record<string, string>): Promise<SignpoolError | undefined> {
    const isVersion = Object.keys(version).length > 0;
    const absent = (): SignpoolError =>
      new SignpoolError(
        'NO_SUCH_KEY',
        `The bucket has no ${isVersion ? 'such version of the ' : ''}key ${describe(key)}.`,
      );
    try {
      await this.#client.head(key, { query: version });
      return undefined;
    } catch (error) {
      if (!(error instanceof SignpoolError)) throw error;
      const { status } = refusalBehind(error) ?? {};
      const isKeysFault =
        status === undefined ? KEY_FAULTS.includes(error.code) : status >= 400 && status < 407;
      if (!isKeysFault || error.code === 'CLOCK_SKEW' || error.code === 'WRONG_REGION') throw error;
      if (status === undefined && error.code !== 'UNSUPPORTED') return error;

      this.#mayList ??= this.#tryListing(key);
      const mayList = await this.#mayList;
      if (status === 404) return absent();
      if (error.code === 'ACCESS_DENIED') return denied(key, mayList);
      // HEAD cannot ask for a key with dot segments, or for an object under a customer's key.
      if (mayList && !isVersion) return (await findListed(this.#client, key)) ? undefined : absent();
      return error;
    }
  }

  /** The reply to a HEAD has no body, so a missing bucket looks like a missing key, and a wrong secret like a policy. */
  async #tryListing(key: string): Promise<boolean> {
    try {
      await new Pager(this.#client, key.slice(0, key.lastIndexOf('/') + 1)).page();
      return true;
    } catch (error) {
      const { fields } = refusalBehind(error) ?? {};
      const { notAllowed = 'AccessDenied' } = this.#client.store;
      const { code } = error as SignpoolError;
      const isOnlyListing =
        code === 'ACCESS_DENIED' ? (fields?.Code ?? notAllowed) === notAllowed : code === 'REQUEST_REFUSED';
      if (isOnlyListing || code === 'INVALID_RESPONSE') return false;
      throw error;
    }
  }
}

function denied(key: string, mayList: boolean): SignpoolError {
  const cause = mayList
    ? 'These credentials may list the bucket, but not read this object.'
    : 'Either it is not there, which the bucket tells only those who may list it, or these credentials may not read it.';
  return new SignpoolError('ACCESS_DENIED', `Access to the key ${describe(key)} is denied. ${cause}`);
}
