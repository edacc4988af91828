import type { ChunkEncoder, ChunkedUpload } from '../signing/chunks.js';
import type { Pair } from '../signing/parameter.js';
import type { Provider } from '../signing/provider.js';
import type { Fields } from '../signing/request/fields.js';
import type { Request } from '../signing/request/item.js';
import type { SigningConfig } from '../signing/signing-config.js';
import type { ResolvedTarget } from '../signing/target.js';
import type { ChunkedRequest, Credentials } from '../signing/types.js';
import type { Signatures } from './claims/claim.js';
import type { HostForm } from './hosts.js';
import type { Store } from './store.js';

/** The names of the variables that hold one set of credentials. */
export interface KeyVariables {
  id: string;
  secret: string;
  tokens: string[];
  expiration?: string;
}

export type Environment = Readonly<Record<string, string | undefined>>;

/** What the vendor's own tools read from the environment. */
export interface Variables {
  keys: KeyVariables[];
  /** Credentials that are no pair of keys. `advice` names their variables. */
  own?: { advice: string; read(env: Environment): object | undefined };
  /** Makes a pair of keys into what the provider takes. */
  fromKeys?(keys: Credentials): object;
  /** Credentials in a JSON file, which a variable names, or else the vendor's tools have left. */
  keyFile?: { variable: string; fallback(env: Environment, home: string): string };
  region?: string[];
  /** The vendor's tools take a host without a scheme here. */
  endpoint?: string[];
  /** The AWS CLI's profiles and settings apply. */
  readsAwsSettings?: boolean;
}

/** How people name an object, but for its URL. */
export interface Addresses {
  /** Of SCHEME://BUCKET/KEY. */
  schemes: string[];
  /** The tools of every store use these, so they do not tell the provider. */
  areCommon?: boolean;
  /** A path names its bucket on every host, so no endpoint is one bucket's own. */
  haveBucketInPath?: boolean;
  /** Reads what follows the scheme, where that is not BUCKET/KEY. */
  afterScheme?(text: string): NamedObject | undefined;
  withoutScheme?(text: string): NamedObject | undefined;
  /** Parameters that its tools put into a signed URL, besides those that signing reserves. */
  toolParameters?: RegExp;
  /** The parameters of a URL that choose a version of its object, besides `versionId`. */
  versionParameters?: string[];
}

export interface NamedObject {
  bucket: string;
  key: string;
  /** Where the address has one. */
  host?: string;
  query?: Record<string, string>;
}

/** How a body is signed while it is sent. */
export interface ChunkScheme {
  read(target: ResolvedTarget, given: ChunkedRequest, common: Fields): ChunkedUpload;
  /** The request to sign, and the length of its body. `trailer` need only be as long as the real one. */
  frame(upload: ChunkedUpload, size: number, trailer: Pair | undefined): { request: Request; length: number };
  startEncoder(config: SigningConfig, authorization: string): ChunkEncoder;
}

/** All that is true of one vendor: how it signs, and what the rest of signpool needs to know. */
export interface Vendor extends Provider {
  hosts: readonly HostForm[];
  addresses: Addresses;
  variables: Variables;
  signatures: Signatures;
  /** What a client must send with a URL, though no signature covers it. */
  unsignedHeaders?(method: string, queryNames: string[]): Record<string, string> | undefined;
  /** Unless it lacks them. */
  chunks?: ChunkScheme;
  store: Store;
}
