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

/** The names of a valid JSON object, each with the text of its value. */
export function jsonMembers(json: string): [name: string, value: string][] {
  const scanner = new JsonScanner();
  const members: [string, string][] = [];
  for (
    let start = json.indexOf('{') + 1, end = scanner.next(json, start);
    end >= 0;
    start = end + 1, end = scanner.next(json, start)
  ) {
    const [, name, value = ''] = /^\s*("(?:[^"\\]|\\.)*")\s*:(.*)$/s.exec(json.slice(start, end)) ?? [];
    if (name) members.push([JSON.parse(name), value.trim()]);
  }
  return members;
}
