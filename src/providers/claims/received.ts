import type { Pair } from '../../signing/parameter.js';

/** A request taken apart. Path and query are decoded; header and field names are lower case. */
export interface Received {
  method: string;
  /** Known only from a whole URL. */
  scheme?: string;
  /** In lower case, with no port. */
  hostname?: string;
  path: string;
  query: Pair[];
  headers: Map<string, string>;
  body?: Buffer;
  fields: Map<string, string>;
  fileSize?: number;
  fileName?: string;
}

/** What a server takes a request to be for. The key of a bucket is empty, and so is the bucket of the service. */
export interface Resource {
  bucket: string;
  key: string;
}

/** Where a request is addressed, and where the caller wants it to be. */
export interface Destination {
  /** All that the address may name. On a host of no known form there are several. */
  resources: Resource[];
  demandedBucket?: string;
}
