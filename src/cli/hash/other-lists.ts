import { badInput, InputError } from '../problems.js';

// Lists that --check is often given, and cannot read.

interface OtherList {
  line: RegExp;
  message: string;
  /** A record takes several lines, or has a header, so no other line needs an error of its own. */
  explainsAll?: boolean;
}

const ONE_FILE = 'signpool hash FILE --checksum DIGEST';

const OTHER_LISTS: readonly OtherList[] = [
  {
    line: /^CertUtil: |^\w+ hash of /,
    message: `This is the output of certutil, not a list. Check its digest with ${ONE_FILE}.`,
    explainsAll: true,
  },
  {
    line: /^"?Algorithm(?: +: |[ ",;]+Hash\b)|^\s*"Algorithm":/,
    message: `This is the output of Get-FileHash. Pipe that through ForEach-Object { $_.Hash + '  ' + $_.Path }.`,
    explainsAll: true,
  },
  {
    line: /^\\?(?:[\da-f]{56}|[\da-f]{96}|[\da-f]{128})(?:\s|$)|^\\?(?:SHA2?-?(?:224|384|512)|SHA3-\d+|BLAKE\w+)[\w/-]{0,4} ?\(/i,
    message:
      'This is a digest of sha512sum, sha384sum, sha224sum or b2sum, which signpool does not compute. Give the list to that tool with --check.',
  },
  {
    line: /^\s*(?:[\da-f]{8,64}(?:-\d+)?|[a-z\d+/]{6,43}==?)\s*$/i,
    message: `This is only a digest, with no name of a file. Check it with ${ONE_FILE}.`,
  },
];

/** Gathers the lines of a list that are no checksums of ours, to name each other format once. */
export class UnreadLines {
  readonly #lines: { line: number; other?: OtherList }[] = [];
  readonly #found = new Set<OtherList>();

  add(line: number, text: string): undefined {
    const other = OTHER_LISTS.find(({ line }) => line.test(text));
    if (other && this.#found.has(other)) return;
    if (other) this.#found.add(other);
    this.#lines.push({ line, other });
  }

  get hasOtherFormat(): boolean {
    return this.#found.size > 0;
  }

  *errors(list: string): Generator<InputError> {
    const whole = this.#lines.find(({ other }) => other?.explainsAll);
    for (const { line, other } of whole ? [whole] : this.#lines) {
      const message = other?.message ?? 'This is not a checksum line of a known algorithm.';
      yield new InputError(`${list}:${line}`, badInput(message));
    }
  }
}
