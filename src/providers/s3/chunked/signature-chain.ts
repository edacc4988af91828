import type { Primitives } from '../../../engines/engine.js';
import { EMPTY_PAYLOAD_HASH } from '../../../signing/payload-hash.js';
import { credentialScope, type Scope } from '../../v4/string-to-sign.js';

/** Each signature of a chunked body covers the one before it, starting from the request's own. */
export class SignatureChain {
  readonly #algorithm: string;
  readonly #timeAndScope: string;
  readonly #key: Uint8Array;
  readonly #primitives: Primitives;
  #previous: string;

  constructor(scope: Scope, key: Uint8Array, seedSignature: string, primitives: Primitives) {
    this.#algorithm = scope.dialect.algorithm;
    this.#timeAndScope = `${scope.timestamp}\n${credentialScope(scope)}`;
    this.#key = key;
    this.#primitives = primitives;
    this.#previous = seedSignature;
  }

  signChunk(chunkHash: string): string {
    return this.#next('PAYLOAD', `${EMPTY_PAYLOAD_HASH}\n${chunkHash}`);
  }

  /** Each line is `name:value`. */
  signTrailer(lines: string[]): string {
    const canonical = lines.map((line) => `${line}\n`).join('');
    return this.#next('TRAILER', this.#primitives.hexDigest('sha256', canonical));
  }

  #next(kind: 'PAYLOAD' | 'TRAILER', hashes: string): string {
    const stringToSign = `${this.#algorithm}-${kind}\n${this.#timeAndScope}\n${this.#previous}\n${hashes}`;
    this.#previous = this.#primitives.hmac('sha256', this.#key, stringToSign).toString('hex');
    return this.#previous;
  }
}
