import { isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { Parser } from 'saxen';
import { giveWay } from '../../flow/budget.js';
import type { Fields } from '../../providers/store.js';

// saxen is three times as fast as sax, checks that tags match, and hands over text as it stands. The parsers that are
// as fast either refuse the control characters that stores write in keys, or take any text for XML.

/** As much of a reply's XML as the protocols use. */
export interface XmlReply {
  root?: string;
  fields: Fields;
  /** The objects of a listing. */
  entries: Fields[];
  /** False if the text stops before the root is closed. */
  isWhole: boolean;
  /** Why the text is not XML. */
  fault?: string;
}

/** About a millisecond of parsing. */
const SLICE_BYTES = 32_768;

const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

/** XML 1.0 has no references to control characters, but stores write them so in keys. */
function characterOf(name: string): string {
  const entity = ENTITIES.get(name);
  if (entity) return entity;
  const code = /^#(?:\d+|x[\da-f]+)$/i.test(name) ? Number(name.replace('#', '0')) : 0;
  if (code === 0 || code > 0x10ffff) throw new Error('It has an unknown entity.');
  return String.fromCodePoint(code);
}

function unescaped(text: string): string {
  let [result, from] = ['', 0];
  for (let start = text.indexOf('&'); start !== -1; start = text.indexOf('&', from)) {
    const end = text.indexOf(';', start);
    result += text.slice(from, start) + characterOf(text.slice(start + 1, Math.max(end, 0)));
    from = end + 1;
  }
  return from === 0 ? text : result + text.slice(from);
}

/** Gathers a reply from the parser's events. */
class Gatherer {
  readonly reply: XmlReply = { fields: {}, entries: [], isWhole: false };
  text = '';
  readonly #entryPath?: string;
  /** Of the open elements below the root. An entry's is empty, because its fields are named from there. */
  readonly #paths: string[] = [];
  #fields = this.reply.fields;

  constructor(entryPath?: string) {
    this.#entryPath = entryPath;
  }

  open(name: string, readAttributes: () => Record<string, string>): void {
    const { reply } = this;
    if (reply.isWhole) throw new Error('There is a second root.');
    this.text = '';
    if (reply.root === undefined) {
      reply.root = name;
      return;
    }
    const parent = this.#paths[this.#paths.length - 1];
    const path = parent ? `${parent}/${name}` : name;
    const isEntry = this.#fields === reply.fields && path === this.#entryPath;
    if (isEntry) this.#fields = {};
    this.#paths.push(isEntry ? '' : path);
    const attributes = readAttributes();
    for (const attribute in attributes) this.#fields[`${path}@${attribute}`] = attributes[attribute];
  }

  close(): void {
    const path = this.#paths.pop();
    if (path === undefined) this.reply.isWhole = true;
    else if (path !== '') this.#fields[path] = this.text;
    else {
      this.reply.entries.push(this.#fields);
      this.#fields = this.reply.fields;
    }
  }
}

/** Text is kept as it stands: nothing is trimmed, or taken for a number. */
export async function readXml(bytes: Buffer, entryPath?: string): Promise<XmlReply> {
  let gatherer = new Gatherer(entryPath);
  const parser = new Parser()
    .on('openTag', (name, readAttributes) => gatherer.open(name, readAttributes))
    .on('closeTag', () => gatherer.close())
    .on('text', (piece) => {
      gatherer.text += unescaped(piece);
    })
    .on('cdata', (piece) => {
      gatherer.text += piece;
    })
    .on('warn', (error) => {
      throw error;
    });
  const { reply } = gatherer;
  const decoder = new StringDecoder();
  try {
    for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
      await giveWay();
      const slice = decoder.write(bytes.subarray(start, start + SLICE_BYTES));
      if (start === 0 && /^\s*[^\s<]/.test(slice)) throw new Error('It does not begin with a tag.');
      parser.write(slice);
    }
    // Only now, so that a cut in the middle of a character is a cut like any other.
    if (reply.isWhole && !isUtf8(bytes)) throw new Error('It is not UTF-8.');
    if (reply.isWhole) parser.end();
  } catch (error) {
    reply.fault = (error as Error).message;
  }
  // V8 puts a parser's methods in its old space, and all that they reach would outlive every minor collection.
  gatherer = new Gatherer();
  return reply;
}
