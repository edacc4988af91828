import type { ListedObject } from './page.js';

type Rare = Pick<ListedObject, 'md5' | 'kind'>;

/**
 * A page that waits its turn, packed outside V8's heap. As objects, the pages of a listing took three times the
 * memory, and a third of its time went into collecting them.
 */
export class HeldPage {
  readonly first: string;
  readonly last: string;
  readonly #keys: Buffer;
  readonly #etags: Buffer;
  /** Each object's size and time. */
  readonly #numbers: Float64Array;
  readonly #rare = new Map<number, Rare>();

  /** There is at least one. */
  constructor(objects: ListedObject[]) {
    this.#keys = packed(objects.map(({ key }) => key));
    this.#etags = packed(objects.map(({ etag }) => etag));
    // Copies, because a slice of the page's text would keep all of it alive.
    [this.first, this.last] = unpacked(packed([objects[0]?.key, objects.at(-1)?.key])) as [string, string];
    this.#numbers = new Float64Array(2 * objects.length);
    objects.forEach(({ size, lastModified, md5, kind }, at) => {
      this.#numbers[2 * at] = size;
      this.#numbers[2 * at + 1] = lastModified.getTime();
      if (md5 || kind) this.#rare.set(at, { ...(md5 && { md5 }), ...(kind && { kind }) });
    });
  }

  keys(): string[] {
    return unpacked(this.#keys);
  }

  objects(): ListedObject[] {
    const [etags, numbers] = [unpacked(this.#etags), this.#numbers];
    const objects = this.keys().map((key, at) => ({
      key,
      size: numbers[2 * at] as number,
      etag: etags[at] as string,
      lastModified: new Date(numbers[2 * at + 1] as number),
    }));
    for (const [at, rare] of this.#rare) Object.assign(objects[at] as ListedObject, rare);
    return objects;
  }
}

function packed(texts: unknown[]): Buffer {
  return Buffer.from(JSON.stringify(texts));
}

function unpacked(bytes: Buffer): string[] {
  return JSON.parse(bytes.toString());
}
