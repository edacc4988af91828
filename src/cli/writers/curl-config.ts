import { describe } from '../../errors.js';
import type { SignOptions } from '../../index.js';
import { FOLDERS, leftOut, type Row } from '../../lists/row.js';
import { badInput, UsageError } from '../problems.js';
import { warn } from '../terminal.js';
import { curlHeader } from './curl.js';
import { headersFor } from './records.js';

/** Without the first two, curl would fold dot segments and expand brackets. Without `fail` it would save errors. */
const SETTINGS = 'path-as-is\ngloboff\nfail\ncreate-dirs\n';
const ESCAPES: Record<string, string> = { '\n': 'n', '\r': 'r', '\t': 't', '\v': 'v' };
/** An empty or a dot segment would put the file elsewhere. Windows parts paths at backslashes too. */
const NO_PATH = /(?:^|\/)(?:\/|\.(?:\/|$))|(?:^|[/\\])\.\. *(?:[/\\]|$)|\0/;

function quote(text: string): string {
  return `"${text.replace(/["\\\n\r\t\v]/g, (char) => `\\${ESCAPES[char] ?? char}`)}"`;
}

const isGet = (method = 'GET'): boolean => method.toUpperCase() === 'GET';

/** Writes a file for `curl -K`, which saves each object under its key in the current folder. */
export class CurlConfigWriter {
  readonly #options: SignOptions;
  #headers?: string;
  /** The address of what is saved under a key, where that could be another bucket's or version's object. */
  readonly #saved = new Map<string, string>();

  constructor(options: SignOptions) {
    if (!isGet(options.method)) throw new UsageError('--to curl downloads, so it takes no --method but GET.');
    this.#options = options;
  }

  entry(row: Row, url: string): string {
    const { key = '' } = row;
    if (!isGet(row.method)) throw badInput('--to curl downloads, so it takes no method but GET.');
    if (key === '' || NO_PATH.test(key))
      throw badInput(
        `The key ${describe(key)} is no path inside a folder, so it cannot be saved.`,
        'INVALID_KEY',
      );
    row.isLeftOut = key.endsWith('/');
    if (row.isLeftOut) return leftOut(warn, FOLDERS) ?? '';
    this.#claim(key, row);
    // The ./ keeps a key from meaning stdout, a drive or a home folder.
    return `${this.#settingsFor(row)}url = ${quote(url)}\noutput = ${quote(`./${key}`)}\n`;
  }

  #claim(key: string, { bucket, query }: Row): void {
    if (bucket === undefined && query === undefined) return;
    const source = query === undefined ? (bucket as string) : `${bucket} ${JSON.stringify(query)}`;
    if ((this.#saved.get(key) ?? source) !== source)
      throw badInput(`Another version or bucket has the key ${describe(key)}, and would be overwritten.`);
    this.#saved.set(key, source);
  }

  /** Settings hold for every URL up to a `next`. */
  #settingsFor(row: Row): string {
    const headers = Object.entries(headersFor(this.#options, row) ?? {})
      .map(([name, value]) => `header = ${quote(curlHeader(name, value))}\n`)
      .join('');
    const before = this.#headers;
    this.#headers = headers;
    return headers === before ? '' : `${before === undefined ? '' : 'next\n'}${SETTINGS}${headers}`;
  }
}
