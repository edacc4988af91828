import type { Provider } from '../signing/provider.js';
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

/** What the vendor's own tools read from the environment. */
export interface Variables {
  keys: KeyVariables[];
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
  /** Reads what follows the scheme, where that is not BUCKET/KEY. */
  afterScheme?(text: string): NamedObject | undefined;
  withoutScheme?(text: string): NamedObject | undefined;
  /** Parameters that its tools put into a signed URL, besides those that signing reserves. */
  toolParameters?: RegExp;
}

export interface NamedObject {
  bucket: string;
  key: string;
}

/** All that is true of one vendor: how it signs, and what the rest of signpool needs to know. */
export interface Vendor extends Provider {
  hosts: readonly HostForm[];
  addresses: Addresses;
  variables: Variables;
  signatures: Signatures;
  store: Store;
}
