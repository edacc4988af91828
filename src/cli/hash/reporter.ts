import { encodeLosslessly } from '../../lists/text/raw-names.js';
import { EXIT } from '../problems.js';
import { report } from '../terminal.js';
import { print } from '../writers/destination.js';

const FLUSH_CHARACTERS = 32_768;
const FLUSH_MS = 50;

/** Prints a result for each file, as text or as JSON Lines. Results that come fast share a write. */
export class Reporter {
  readonly #json: boolean;
  #waiting = '';
  #timer?: NodeJS.Timeout;
  #writing = Promise.resolve();

  constructor(json: boolean) {
    this.#json = json;
  }

  async result(data: object, asText: () => string): Promise<void> {
    this.#waiting += this.#json ? `${JSON.stringify(data)}\n` : asText();
    if (this.#waiting.length >= FLUSH_CHARACTERS) await this.flush();
    // An error from this write comes out of the next flush.
    else this.#timer ??= setTimeout(() => this.flush().catch(() => {}), FLUSH_MS);
  }

  /** Makes the run exit 1, and lets it go on. */
  readonly fail = (error?: Error): void => {
    if (error) report(error);
    process.exitCode = EXIT.failed;
  };

  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    // A terminal gets text, whose control characters `print` escapes.
    const data = process.stdout.isTTY ? this.#waiting.toWellFormed() : encodeLosslessly(this.#waiting);
    this.#waiting = '';
    this.#writing = this.#writing.then(() => print(data));
    return this.#writing;
  }
}
