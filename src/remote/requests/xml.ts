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

function parserInto(reply: XmlReply, entryPath?: string): Parser {
  /** Of the open elements below the root. An entry's is empty, because its fields are named from there. */
  const paths: string[] = [];
  let fields = reply.fields;
  let text = '';
  return new Parser()
    .on('openTag', (name, readAttributes) => {
      if (reply.isWhole) throw new Error('There is a second root.');
      text = '';
      if (reply.root === undefined) {
        reply.root = name;
        return;
      }
      const parent = paths[paths.length - 1];
      const path = parent ? `${parent}/${name}` : name;
      const isEntry = fields === reply.fields && path === entryPath;
      if (isEntry) fields = {};
      paths.push(isEntry ? '' : path);
      const attributes = readAttributes();
      for (const attribute in attributes) fields[`${path}@${attribute}`] = attributes[attribute];
    })
    .on('text', (piece) => {
      text += unescaped(piece);
    })
    .on('cdata', (piece) => {
      text += piece;
    })
    .on('closeTag', () => {
      const path = paths.pop();
      if (path === undefined) reply.isWhole = true;
      else if (path !== '') fields[path] = text;
      else {
        reply.entries.push(fields);
        fields = reply.fields;
      }
    })
    .on('warn', (error) => {
      throw error;
    });
}

/** Text is kept as it stands: nothing is trimmed, or taken for a number. */
export async function readXml(bytes: Buffer, entryPath?: string): Promise<XmlReply> {
  const reply: XmlReply = { fields: {}, entries: [], isWhole: false };
  const parser = parserInto(reply, entryPath);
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
  } catch (error) {
    reply.fault = (error as Error).message;
  }
  return reply;
}
