export const JSON_OBJECT = /^\s*\{\s*["}]/;

/** Finds the commas and the closing bracket of one array or object, in text that may come in chunks. */
export class JsonScanner {
  #depth = 0;
  #inString = false;
  #isEscaped = false;

  /** The index of the next such character from `from` on, or -1. */
  next(text: string, from: number): number {
    for (let at = from; at < text.length; at++) {
      const char = text[at];
      if (this.#isEscaped) this.#isEscaped = false;
      else if (char === '"') this.#inString = !this.#inString;
      else if (this.#inString) this.#isEscaped = char === '\\';
      else if (char === '[' || char === '{') this.#depth++;
      else if (char === ']' || char === '}' || char === ',') {
        if (this.#depth === 0) return at;
        if (char !== ',') this.#depth--;
      }
    }
    return -1;
  }
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON has none in a string
const MEMBER = /^\s*("(?:[^"\\\0-\x1f]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*")\s*:(.*)$/s;

/** The names of the first object in a text, each with the text of its value. The last may be cut off. */
export function jsonMembers(json: string): [name: string, value: string][] {
  const scanner = new JsonScanner();
  const members: [string, string][] = [];
  for (let start = json.indexOf('{') + 1; start > 0; ) {
    const end = scanner.next(json, start);
    const [, name, value = ''] = MEMBER.exec(json.slice(start, end < 0 ? undefined : end)) ?? [];
    if (name) members.push([JSON.parse(name), value.trim()]);
    start = json[end] === ',' ? end + 1 : 0;
  }
  return members;
}
