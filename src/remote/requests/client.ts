import { after } from '../../clock.js';
import { SignpoolError } from '../../errors.js';
import { Cancellation } from '../../flow/cancellation.js';
import { Slots } from '../../flow/slots.js';
import type { AnyBucketTarget, SignedRequest } from '../../index.js';
import { readProvider } from '../../providers/index.js';
import type { Store } from '../../providers/store.js';
import type { Vendor } from '../../providers/vendor.js';
import { authorise, type Question } from './authorise.js';
import type { Connection } from './connection.js';
import { gaveUp, networkError, PassingFault } from './faults.js';
import { refusalError } from './refusals.js';
import { Throttle } from './throttle.js';
import type { Reply, ReplyHeaders } from './transport.js';
import { readXml, type XmlReply } from './xml.js';

type Read<T> = (request: SignedRequest, reply: Reply) => Promise<T>;

const FIRST_WAIT_MS = 100;
const MAX_WAIT_MS = 20_000;
const DOT_SEGMENT = /(?:^|\/)\.\.?(?:\/|$)/;

/** Sends one job's requests, and tries again where that may help. */
export class Client {
  readonly store: Store;
  readonly concurrency: number;
  readonly #vendor: Vendor;
  readonly #connection: Connection;
  readonly #cancellation: Cancellation;
  readonly #throttle: Throttle;
  /** One page at a time, so that what is made on the way dies young. */
  readonly #parsing = new Slots(1);
  /** Attempts that timed out with no other under way, since the last reply. */
  #silences = 0;

  constructor(connection: Connection, cancellation: Cancellation) {
    this.#vendor = readProvider(connection.bucket.target.provider);
    this.store = this.#vendor.store;
    this.concurrency = connection.concurrency;
    this.#connection = connection;
    this.#cancellation = cancellation;
    this.#throttle = new Throttle(connection.concurrency);
  }

  /** Its URL may depend on credentials that are yet to come. */
  get target(): AnyBucketTarget {
    return this.#connection.bucket.target;
  }

  /** How many requests the store takes at once, for now. More wait for their turn. */
  get limit(): number {
    return this.#throttle.limit;
  }

  getXml(query: Record<string, string>, entryPath: string): Promise<XmlReply> {
    return this.#withRetries({ query }, async (request, reply) => {
      const xml = await this.#parsing.run(this.#cancellation, () => readXml(reply.body, entryPath));
      // A store that has begun its reply can report a fault only in the body.
      if (xml.root === 'Error') throw refusalError(this, request, { ...reply, fields: xml.fields });
      if (!xml.isWhole && !xml.fault) throw new PassingFault('the reply was cut off');
      return xml;
    });
  }

  async head(key: string, fields: Omit<Question, 'key'> = {}): Promise<ReplyHeaders> {
    if (DOT_SEGMENT.test(key))
      throw new SignpoolError('UNSUPPORTED', 'A URL would fold the dots in this key, and ask for another.');
    return this.#withRetries({ key, ...fields }, async (_, { headers }) => headers);
  }

  async #withRetries<T>(question: Question, read: Read<T>): Promise<T> {
    const { retries } = this.#connection;
    let failures = 0;
    let fault: PassingFault | undefined;
    for (let attempt = 1; ; attempt++) {
      const turn = await this.#cancellation.race(this.#throttle.turn());
      // One at a time, the requests to a store that has fallen silent would take hours to use up their own retries.
      if (fault && this.#silences > retries) {
        turn.end(true);
        throw gaveUp(this.target, attempt - 1, fault);
      }
      try {
        const result = await this.#attempt(question, read);
        turn.end(false);
        return result;
      } catch (error) {
        // A request that would have been served alone does not use up its retries.
        if (!turn.end(error instanceof PassingFault && error.isOverload)) failures++;
        if (!(error instanceof PassingFault)) throw error;
        if (failures > retries) throw gaveUp(this.target, attempt, error);
        fault = error;
        const backOff = FIRST_WAIT_MS * 2 ** Math.max(0, failures - 1) * (0.5 + Math.random() / 2);
        await this.#wait(Math.min(MAX_WAIT_MS, Math.max(backOff, error.waitMs)));
      }
    }
  }

  async #attempt<T>(question: Question, read: Read<T>): Promise<T> {
    this.#cancellation.throwIfCancelled();
    const { bucket, headers } = this.#connection;
    // Signed anew each time, because the credentials may have been renewed.
    const request = await this.#cancellation.race(
      authorise(bucket, this.#vendor, { ...question, headers: { ...headers, ...question.headers } }),
    );
    const isHead = request.method === 'HEAD';
    // A front end that compresses an object changes its ETag and length.
    if (isHead) request.headers = { 'accept-encoding': 'identity', ...request.headers };
    const reply = await this.#send(request);
    if (reply.status === 200 || (reply.status === 206 && isHead)) return read(request, reply);
    throw refusalError(this, request, { ...reply, fields: (await readXml(reply.body)).fields });
  }

  async #send(request: SignedRequest): Promise<Reply> {
    const { timeout, transport } = this.#connection;
    const attempt = new Cancellation();
    const stopListening = this.#cancellation.onCancel((error) => attempt.cancel(error));
    const isAlone = this.limit === 1;
    const stopTimer = after(timeout * 1000, () => {
      if (isAlone) this.#silences++;
      attempt.cancel(new PassingFault(`no whole reply in ${timeout} s`, { isOverload: true }));
    });
    try {
      // Raced, because a caller's fetch may ignore its signal.
      const reply = await attempt.race(transport(request, attempt));
      this.#silences = 0;
      return reply;
    } catch (error) {
      this.#cancellation.throwIfCancelled();
      throw networkError(this.target, error);
    } finally {
      stopTimer();
      stopListening();
    }
  }

  async #wait(milliseconds: number): Promise<void> {
    let stopTimer = (): void => {};
    const passed = new Promise<void>((resolve) => {
      stopTimer = after(milliseconds, resolve);
    });
    await this.#cancellation.race(passed).finally(stopTimer);
  }
}
