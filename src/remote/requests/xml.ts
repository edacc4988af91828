import { isUtf8 } from 'node:buffer';

/** The text of each child element, by its name. */
export type Fields = Record<string, string | undefined>;

/** As much of a reply's XML as the protocols use. */
export interface XmlReply {
  root?: string;
  fields: Fields;
  /** The `Contents` elements of a listing. */
  contents: Fields[];
  /** False if the text stops before the root is closed. */
  isWhole: boolean;
  /** Why the text is not XML. */
  fault?: string;
}

/** XML 1.0 has no references to control characters, but stores write them so in keys. */
function makeEntities(): Record<string, string> {
  const references = Object.assign(Object.create(null), { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" });
  for (let code = 1; code < 0x20; code++) {
    const hex = code.toString(16);
    for (const name of [`#${code}`, `#x${hex}`, `#x${hex.padStart(2, '0')}`, `#x${hex.padStart(4, '0')}`])
      references[name] = String.fromCharCode(code);
  }
  return references;
}

let entities: Record<string, string> | undefined;

/** Text is kept as it stands: nothing is trimmed, or taken for a number. */
export async function readXml(bytes: Buffer): Promise<XmlReply> {
  const { default: sax } = await import('sax');
  const parser = sax.parser(true, { position: false });
  entities ??= makeEntities();
  parser.ENTITIES = entities;

  const reply: XmlReply = { fields: {}, contents: [], isWhole: false };
  let entry: Fields | undefined;
  let depth = 0;
  let text = '';
  parser.onopentag = ({ name }) => {
    if (reply.isWhole) throw new Error('There is a second root.');
    if (++depth === 1) reply.root = name;
    else if (depth === 2) entry = name === 'Contents' ? {} : undefined;
    text = '';
  };
  parser.ontext = parser.oncdata = (piece) => {
    text += piece;
  };
  parser.onclosetag = (name) => {
    if (depth === 1) reply.isWhole = true;
    else if (depth === 2 && entry) reply.contents.push(entry);
    else if (depth === 2) reply.fields[name] = text;
    else if (depth === 3 && entry) entry[name] = text;
    depth--;
  };
  parser.onerror = (error) => {
    throw error;
  };
  try {
    parser.write(bytes.toString());
    // Only now, so that a cut in the middle of a character is a cut like any other.
    if (reply.isWhole && !isUtf8(bytes)) throw new Error('It is not UTF-8.');
  } catch (error) {
    reply.fault = (error as Error).message;
  }
  return reply;
}
