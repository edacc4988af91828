import { describe } from '../../errors.js';
import type { AnyBucketTarget } from '../../index.js';
import { invalidResponse } from '../requests/faults.js';

// Asked for URL-encoded keys, a store may encode them and not say so, say so and not do it, or leave plus signs alone.
// So `a+b%20c` can be any of three keys, and only the store can tell which.

export type Decode = (text: string) => string;

/** The texts of the keys that the store lists under a prefix, or undefined if it refuses. */
type ListTexts = (prefix: string) => Promise<string[] | undefined>;

export const asWritten: Decode = (text) => text;
export const asPath: Decode = (text) => (text.includes('%') ? decodeURIComponent(text) : text);
export const asForm: Decode = (text) => asPath(text.includes('+') ? text.replaceAll('+', ' ') : text);

const AMBIGUOUS = /[%+]/;
const STRAY_PERCENT = /%(?![\da-f]{2})/i;
const NEVER_LEFT_AS_IT_IS = /[^!-~]/;

export function tryDecoding(decode: Decode, text: string): string | undefined {
  try {
    return decode(text);
  } catch {
    return undefined;
  }
}

/** Learns how one store writes its keys. It asks only about a key that can be read in two ways. */
export class KeyEncoding {
  readonly #target: AnyBucketTarget;
  readonly #listTexts: ListTexts;
  /** Those that nothing has ruled out. */
  #ways = [asForm, asPath, asWritten];
  #settling: Promise<unknown> = Promise.resolve();

  constructor(target: AnyBucketTarget, listTexts: ListTexts) {
    this.#target = target;
    this.#listTexts = listTexts;
  }

  /** For the keys of one page. Pages take turns, so that no question is asked twice. */
  decoderFor(texts: string[], prefix: string, saysEncoded: boolean): Promise<Decode> {
    const decoder = this.#settling.then(() => this.#settle(texts, prefix, saysEncoded));
    this.#settling = decoder.catch(() => {});
    return decoder;
  }

  async #settle(texts: string[], prefix: string, saysEncoded: boolean): Promise<Decode> {
    const ambiguous = this.#ways.length > 1 ? texts.filter((text) => AMBIGUOUS.test(text)) : [];
    if (ambiguous.length === 0) return this.#likeliest(saysEncoded);
    const looksRaw = texts.some((text) => NEVER_LEFT_AS_IT_IS.test(text));
    const cannotBeEncoded = saysEncoded
      ? ambiguous.some((text) => STRAY_PERCENT.test(text))
      : looksRaw || ambiguous.some((text) => tryDecoding(asPath, text) === undefined);
    if (cannotBeEncoded) this.#keep((way) => way === asWritten);
    for (const text of ambiguous) {
      this.#keep((way) => tryDecoding(way, text)?.startsWith(prefix) !== false);
      const keys = new Set(
        [this.#likeliest(saysEncoded), ...this.#ways].map((way) => tryDecoding(way, text)),
      );
      if (keys.size === 1 || keys.has(undefined) || (await this.#ask(text, [...keys] as string[]))) continue;
      if (!saysEncoded || looksRaw)
        throw invalidResponse(
          this.#target,
          `it cannot be told whether the key ${describe(text)} is encoded.`,
        );
      this.#ways = [this.#likeliest(true)];
    }
    return this.#likeliest(saysEncoded);
  }

  /** With each possible key as the prefix. Only the true one lists that text again, and all listed must begin with it. */
  async #ask(text: string, keys: string[]): Promise<boolean> {
    // `5%` would list `5%25` too, so it goes last.
    const beginsText = (key: string): number => Number(key !== text && text.startsWith(key));
    for (const key of keys.sort((a, b) => beginsText(a) - beginsText(b))) {
      const listed = await this.#listTexts(key);
      if (!listed) return false;
      const fits = (way: Decode): boolean =>
        (way(text) === key || !listed.includes(text)) &&
        listed.every((other) => tryDecoding(way, other)?.startsWith(key));
      if (this.#keep(fits) && new Set(this.#ways.map((way) => way(text))).size === 1) return true;
    }
    return false;
  }

  #keep(isPossible: (way: Decode) => boolean): boolean {
    const ways = this.#ways.filter(isPossible);
    if (ways.length > 0) this.#ways = ways;
    return ways.length > 0;
  }

  #likeliest(saysEncoded: boolean): Decode {
    return this.#ways.at(saysEncoded ? 0 : -1) as Decode;
  }
}
