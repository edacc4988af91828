import type { Algorithm, Primitives, SigningHash } from '../engines/engine.js';
import type { Encoding, Template } from '../engines/template.js';
import type { Warn } from '../errors.js';
import type { SigningCredentials } from './credentials.js';
import type { Feature } from './features.js';
import type { HostRules, Location } from './location.js';
import type { Pair, Parameter } from './parameter.js';

/** Everything about a signature but the request. */
export interface Context {
  location: Location;
  region: string;
  service?: string;
  credentials: SigningCredentials;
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
  /** Seconds from the signing time. A placeholder, unless the provider `needsLifetime`. */
  lifetime: string;
  payloadHash?: string;
  /** The request is for the bucket itself. */
  isRoot?: boolean;
  operation?: string;
}

/** `output` is the URL, or for a header signature the URL and the Authorization value; each ends a line. */
export type Texts = Pick<Template, 'canonical' | 'stringToSign' | 'output'>;

export interface KeyRecipe {
  /** Differs whenever the key would. Holds the secret. */
  id: string;
  derive(primitives: Primitives): Uint8Array;
}

/** A form's policy, in the parts that a provider may put in its own order. */
export interface PolicyParts {
  expiration: string;
  bucket: unknown[];
  key: unknown;
  /** The conditions that bind the caller's fields, each under its field's name. */
  fields: [name: string, condition: unknown][];
  stated: unknown[];
  signing: unknown[];
}

export interface FormScheme {
  /** Signing fields that the form carries, and those that its policy binds. */
  fields: Record<string, string>;
  conditions: Record<string, string>;
  signatureField: string;
  writePolicy?(parts: PolicyParts): string;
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
  lacks: readonly Feature[];
  hash: SigningHash;
  /** How a key is written in the URL. */
  keyEncoding: Encoding;
  /** The longest key that its servers store. */
  maxKeyBytes: number;
  maxLifetime: number;
  /** It computes with the lifetime, for a key or a time, so each lifetime has its own template. */
  needsLifetime?: boolean;
  /** Lower-case names that signing sets itself. */
  reservedQuery: ReadonlySet<string>;
  reservedHeaders: ReadonlySet<string>;
  /** What the names of the vendor's own headers start with. */
  headerPrefix: string;
  /** What a header's name may be, where that is more than HTTP's token. */
  headerName?: RegExp;
  /** Header values need not be ASCII. */
  takesAnyHeaderText?: boolean;
  /** The header that holds the payload hash, where signatures cover one. */
  contentHashHeader?: string;
  policyRules?: PolicyRules;
  minPartSize: number;
  checksumHeaders: Partial<Record<Algorithm, string>>;

  /** Throws for a key that its servers would take for another, and warns of one that they refuse. */
  checkKey?(key: string, warn?: Warn): void;
  /** Returns a checked copy, where they are not an access key and its secret. */
  readCredentials?(value: unknown): SigningCredentials;
  /** Checks a request's query, and gives its parameters the provider's own names. */
  readQuery?(query: Pair[]): Pair[];
  /** What in a query's values changes the signed text by more than those values. */
  operationOf?(query: readonly Pair[]): string | undefined;
  signedHeaderValue(value: string): string;
  keyRecipe(context: Context, lifetime: number): KeyRecipe;
  url(draft: Draft, context: Context): Texts;

  // A provider has these unless it lacks their feature.

  header?(draft: Draft, context: Context): Texts;
  /** What a header-signed request must send besides its own headers, the payload hash and Authorization. */
  addedHeaders?(context: Context): Record<string, string>;
  form?(context: Context, lifetime: number): FormScheme;
}
