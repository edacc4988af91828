import type { Algorithm, Primitives, SigningHash } from '../engines/engine.js';
import type { Encoding, Template } from '../engines/template.js';
import type { Warn } from '../errors.js';
import type { Scope } from '../providers/v4/string-to-sign.js';
import type { HostRules, Location } from './location.js';
import type { Parameter } from './parameter.js';
import type { Credentials } from './types.js';

/** Everything about a signature but the request. */
export interface Context {
  location: Location;
  region: string;
  service?: string;
  credentials: Credentials;
  /** The signing time, in Unix seconds. */
  time: number;
  /** The time came from our clock, which may run ahead of the server's. */
  fromClock: boolean;
}

/** A request whose values may be placeholders. */
export interface Draft {
  method: string;
  query: Parameter[];
  headers: Parameter[];
  /** Seconds from the signing time. A placeholder only where the key does not depend on it. */
  lifetime: string;
  payloadHash?: string;
}

/** `output` is the URL, or for a header signature the URL and the Authorization value; each ends a line. */
export type Texts = Pick<Template, 'canonical' | 'stringToSign' | 'output'>;

export interface KeyRecipe {
  /** Differs whenever the key would. Holds the secret. */
  id: string;
  derive(primitives: Primitives): Uint8Array;
}

export interface FormScheme {
  /** Signing fields that the form carries, and those that its policy binds. */
  fields: Record<string, string>;
  conditions: Record<string, string>;
  signatureField: string;
  stringToSign(policy: Buffer, primitives: Primitives): string;
}

export interface PolicyRules {
  /** A form's policy must have a condition on the bucket. */
  needsBucket?: boolean;
  /** Fields that a form may have though no condition covers them, in lower case. */
  freeFields?: RegExp;
  /** It knows the conditions `in` and `not-in`. */
  takesLists?: boolean;
}

export interface Provider extends HostRules {
  hash: SigningHash;
  /** How a key is written in the URL. */
  keyEncoding: Encoding;
  /** The longest key that its servers store. */
  maxKeyBytes: number;
  maxLifetime: number;
  keyDependsOnLifetime: boolean;
  /** Lower-case names that signing sets itself. */
  reservedQuery: ReadonlySet<string>;
  reservedHeaders: ReadonlySet<string>;
  /** What the names of the vendor's own headers start with. */
  headerPrefix: string;
  /** Header values need not be ASCII. */
  takesAnyHeaderText?: boolean;
  /** The header that holds the payload hash, where signatures cover one. */
  contentHashHeader?: string;
  policyRules?: PolicyRules;
  minPartSize: number;
  checksumHeaders: Partial<Record<Algorithm, string>>;

  /** Throws for a key that its servers would take for another, and warns of one that they refuse. */
  checkKey?(key: string, warn?: Warn): void;
  signedHeaderValue(value: string): string;
  keyRecipe(context: Context, lifetime: number): KeyRecipe;
  url(draft: Draft, context: Context): Texts;
  header(draft: Draft, context: Context): Texts;
  /** What a header-signed request must send besides its own headers, the payload hash and Authorization. */
  addedHeaders(context: Context): Record<string, string>;
  form(context: Context, lifetime: number): FormScheme;
  /** What the chunks of a body are signed under, where the provider takes such bodies. */
  chunkScope?(context: Context): Scope;
}
