import type { JobOptions } from '../checks.js';
import type { Algorithm } from '../engines/engine.js';
import type { Data } from '../hashing/data.js';
import type { Entries } from './request/entries.js';

export type ProviderName = AnyTarget['provider'];

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  expiration?: Date;
}

export interface Target {
  provider: 's3' | 'cos' | 'ks3' | 'wos' | 'oss';
  region: string;
  /** Left out with `endpoint`, the endpoint is used as it is: a custom domain. */
  bucket?: string;
  endpoint?: string;
  /** The address of a proxy or CDN. In what is returned, it replaces the signed origin and root. */
  publicUrl?: string;
  pathStyle?: boolean;
  /** On an S3 directory bucket, `false` says that the session token is IAM's, not one from CreateSession. */
  sessionAuth?: boolean;
  /** Overrides the service in a V4 scope. */
  service?: string;
  credentials: Credentials | (() => Promise<Credentials>);
  /** Seconds to wait for a credentials function; 10. */
  credentialsTimeout?: number;
}

/** A service account's key file as it is; a function that signs for one, through IAM or a KMS; or an HMAC key. */
export type GoogleCredentials =
  | { client_email: string; private_key: string }
  | { client_email: string; sign(bytes: Uint8Array): Promise<Uint8Array> }
  | Credentials;

/** As Azure's SDK returns it. */
export interface UserDelegationKey {
  signedObjectId: string;
  signedTenantId: string;
  signedStartsOn: Date | string;
  signedExpiresOn: Date | string;
  signedService: string;
  signedVersion: string;
  signedDelegatedUserTenantId?: string;
  value: string;
}

export type AzureCredentials =
  | { accountName: string; accountKey: string }
  | { accountName: string; userDelegationKey: UserDelegationKey }
  | { connectionString: string };

interface TargetWithoutRegion<Name, Keys> extends Omit<Target, 'provider' | 'region' | 'credentials'> {
  provider: Name;
  region?: string;
  credentials: Keys | (() => Promise<Keys>);
}

export type GoogleTarget = TargetWithoutRegion<'gcs', GoogleCredentials>;
/** `bucket` is the container. */
export type AzureTarget = TargetWithoutRegion<'azure', AzureCredentials>;
export type AnyTarget = Target | GoogleTarget | AzureTarget;

/** A field on the item wins over the same field in the options; `query` and `headers` merge. */
export interface RequestFields {
  /** GET by default. */
  method?: string;
  query?: Entries;
  /** All are signed, so the client must send them. */
  headers?: Entries;
  /** Seconds; 3600. */
  expiresIn?: number;
  /** The file name that a browser saves the download under, in any script. */
  downloadAs?: string;
  /** A hex SHA-256, or UNSIGNED-PAYLOAD. */
  payloadHash?: string;
}

/** `root` stands for the bucket itself. */
export type Item = string | (({ key: string } | { root: true }) & RequestFields);

export interface SignOptions extends RequestFields, JobOptions {
  date?: Date;
  /** Seconds: one URL for the whole window, still valid for at least `expiresIn`. */
  roundTo?: number;
  /** Makes credentials that end before the URL an error, not a warning. */
  strictExpiry?: boolean;
  /** In `presignStream`: a batch's `bytes` and `urls` are yours only until you ask for the next. */
  borrow?: boolean;
}

interface BodyOrFile {
  body?: Data | Blob;
  /** A path, or a `file:` URL. */
  file?: string | URL;
}

export type RequestToSign = Exclude<Item, string> & BodyOrFile;

export interface ChunkedRequest extends BodyOrFile, Pick<RequestFields, 'query' | 'headers'> {
  key: string;
  /** Bytes, from 8 KiB to 16 MiB; 64 KiB. */
  chunkSize?: number;
  /** Sent after the last chunk, in a signed trailer. */
  checksum?: Algorithm;
}

export interface SignedRequest {
  method: string;
  url: string;
  /** With lower-case names. */
  headers: Record<string, string>;
}

export interface SignedChunkedRequest extends SignedRequest {
  /**
   * Reads and signs the payload as it is pulled, from the start each time that it is iterated.
   * Bytes over 16 MiB were not copied: leave them alone until this has ended for the last time.
   */
  body: AsyncIterable<Uint8Array>;
  /** `fetch` needs this to send a stream. */
  duplex: 'half';
  /** Or `fetch` would keep the whole body in memory, in case it must send it again. */
  redirect: 'error';
}

export interface PostForm {
  key: string;
  fields?: Entries;
  conditions?: unknown[];
}

export interface SignedForm {
  url: string;
  fields: Record<string, string>;
}
