import { describe } from '../../errors.js';
import { readHost } from '../../providers/index.js';
import type { ListedText, ListingProtocol, PageText } from '../../providers/store.js';
import type { Client } from '../requests/client.js';
import { invalidResponse } from '../requests/faults.js';
import { refusalBehind } from '../requests/refusals.js';
import { asForm, asPath, asWritten, type Decode, KeyEncoding, tryDecoding } from './key-encoding.js';
import { type Page, type Position, readObject } from './page.js';

/** Some stores give short pages, and do not say so. */
const ENOUGH_KEYS = 100;
/** A store gives empty pages while it passes deleted keys, but not for ever. */
const MOST_EMPTY_PAGES = 10_000;
const MOST_PAGES_TO_ASK = 10;

interface Reply extends PageText {
  entries: ListedText[];
}

/** Fetches and checks the pages under one prefix. */
export class Pager {
  readonly client: Client;
  readonly prefix: string;
  /** Left out where the store is its vendor's own, and so does as it says. */
  readonly #encoding?: KeyEncoding;
  #protocol: ListingProtocol;

  constructor(client: Client, prefix: string) {
    this.client = client;
    this.prefix = prefix;
    this.#protocol = client.store.listing;
    const { url, provider } = client.target;
    if (this.#protocol.asksForEncoding && readHost(new URL(url).hostname)?.provider !== provider)
      this.#encoding = new KeyEncoding(client.target, (key) => this.#textsUnder(key));
  }

  get canStartAfter(): boolean {
    return this.#protocol.startAfter !== undefined;
  }

  async page(from: Position = {}): Promise<Page> {
    const reply = await this.#ask(this.prefix, from).catch((error) => {
      // The store said that there was no more, and now that its token leads nowhere.
      const isBadToken = error.code === 'REQUEST_REFUSED' && refusalBehind(error)?.status === 400;
      if (!(from.isDoubtful && isBadToken)) throw error;
    });
    if (!reply) return { objects: [], isFull: false };
    const { entries, saysEncoded = false } = reply;
    const texts = entries.map(({ key }) => key || this.#refuse('the listing has an object with no key.'));
    const decode =
      (await this.#encoding?.decoderFor(texts, this.prefix, saysEncoded)) ??
      (saysEncoded ? asForm : asWritten);
    const objects = entries.map((entry) => {
      const key = this.#decoded(entry.isEscaped ? asPath : decode, entry.key as string);
      // A cache in front of the store may drop the query, and list the whole bucket.
      if (!key.startsWith(this.prefix)) this.#refuse(`the key ${describe(key)} is not under the prefix.`);
      return readObject(this.client.target, key, entry);
    });
    const lastKey = objects.at(-1)?.key;
    if (from.isDoubtful && !reply.isTruncated && (lastKey ?? from.lastKey) === from.lastKey)
      return { objects: [], isFull: false };
    // Some stores begin at the marker, and not after it. One that then gets no further is going round in a circle.
    if (objects[0]?.key === from.lastKey && (objects.length > 1 || !reply.isTruncated)) objects.shift();
    const isFull = entries.length >= Math.min(Number(reply.size) || ENOUGH_KEYS, ENOUGH_KEYS);
    return { objects, isFull, next: this.#next(from, reply, decode, lastKey) };
  }

  #next(from: Position, reply: Reply, decode: Decode, lastKey?: string): Position | undefined {
    const { isTruncated, next } = reply;
    if (isTruncated === undefined) this.#refuse('the listing does not say whether it is whole.');
    if (!isTruncated && (!next || next === from.token)) return undefined;
    const emptyPages = lastKey === undefined ? (from.emptyPages ?? 0) + 1 : 0;
    if (emptyPages > MOST_EMPTY_PAGES) this.#refuse('the listing goes round in a circle of empty pages.');
    const position = { lastKey: lastKey ?? from.lastKey, emptyPages, isDoubtful: !isTruncated };
    if (this.#protocol.token && next) return { ...position, token: next };
    // Servers differ on whether a next marker is sent, and encoded. The last key is always right.
    const after = this.#protocol.token ? '' : (lastKey ?? this.#decoded(decode, next ?? ''));
    if (!after) this.#refuse('the listing is truncated, but does not say where it goes on.');
    return { ...position, after };
  }

  async #ask(prefix: string, { token, after }: Position): Promise<Reply> {
    const protocol = this.#protocol;
    const { older } = protocol;
    const query = { ...protocol.query, ...(prefix !== '' && { prefix }) };
    const start = token === undefined ? [protocol.startAfter, after] : [protocol.token, token];
    const isFirst = start[1] === undefined && prefix === this.prefix;
    const xml = await this.client
      .getXml(start[1] === undefined ? query : { ...query, [start[0] as string]: start[1] }, protocol.entry)
      .catch((error) => {
        if (!(isFirst && older && isUnknownProtocol(error))) throw error;
        this.#protocol = older;
      });
    if (!xml) return this.#ask(prefix, {});
    if (xml.root !== protocol.root) this.#refuse('the reply is not the listing of a bucket.');
    if (xml.fault) this.#refuse(`the listing is not well-formed XML: ${xml.fault}`);
    if (isFirst && older && protocol.readPage(xml.fields).isOlder) this.#protocol = older;
    const page = this.#protocol.readPage(xml.fields);
    if (page.hasFolders) this.#refuse('the listing has folders in place of their keys.');
    return { ...page, entries: xml.entries.map(protocol.readEntry) };
  }

  async #textsUnder(prefix: string): Promise<string[] | undefined> {
    try {
      let reply = await this.#ask(prefix, {});
      for (
        let pages = 1;
        pages < MOST_PAGES_TO_ASK && reply.entries.length === 0 && reply.isTruncated;
        pages++
      )
        reply = await this.#ask(prefix, { token: this.#protocol.token && reply.next });
      return reply.entries.map(({ key = '' }) => key);
    } catch (error) {
      if (refusalBehind(error)) return undefined;
      throw error;
    }
  }

  #decoded(decode: Decode, text: string): string {
    const key = tryDecoding(decode, text);
    return key?.isWellFormed() ? key : this.#refuse(`the key ${describe(text)} is not URL-encoded UTF-8.`);
  }

  #refuse(problem: string): never {
    throw invalidResponse(this.client.target, problem);
  }
}

function isUnknownProtocol(error: unknown): boolean {
  const { status, fields } = refusalBehind(error) ?? {};
  return status === 501 || fields?.Code === 'NotImplemented' || /list-type/.test(fields?.Message ?? '');
}
