import { describe, SignpoolError, type Warn } from '../errors.js';
import type { Message } from '../wording.js';
import type { SigningCredentials } from './credentials.js';
import type { ProviderName, Target } from './types.js';

export interface Location {
  origin: string;
  /** Without a default port. */
  host: string;
  /** The path that a key is appended to; it ends in a slash. */
  root: string;
  /** What URLs start with: the origin and the root, or the target's `publicUrl`. It ends in a slash. */
  publicUrl: string;
  bucket?: string;
  /** Where the session token has another name than the dialect gives it. */
  tokenParameter?: string;
}

/** The part of a target that says where its bucket is. */
export type Address = Omit<Target, 'provider' | 'credentials' | 'credentialsTimeout'>;

/** What a bucket's name implies. Each field that is given wins over the address's own, and the region's host. */
export interface Placement extends Partial<Pick<Address, 'region' | 'service' | 'pathStyle' | 'endpoint'>> {
  serviceHost?: string;
  /** What stands for the bucket in the host, where that is not its name. */
  label?: string;
  /** The first label of the host is an account, which may have the bucket's name. */
  hostNamesAccount?: boolean;
  tokenParameter?: string;
}

/** What a provider says about its hosts. */
export interface HostRules {
  name: ProviderName;
  /** Where a region has a second spelling: the one that goes into a scope. */
  scopeRegion?(region: string): string;
  /** The host that a bucket's name goes before, if the region has one. */
  serviceHost(region: string): string | undefined;
  /** For a provider that needs none. */
  defaultRegion?: string;
  /** Throws for a bucket that cannot be the provider's. It gets credentials only if it `placesByCredentials`. */
  place?(address: Address, credentials?: SigningCredentials): Placement;
  placesByCredentials?: boolean;
}

export const DNS_LABEL = /^[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?$/;
const BUCKET_NAME = /^(?!.*\.\.)[A-Za-z0-9][\w.-]{0,254}$/;
const BASE_URL = /^https?:\/\/[^\s/\\?#@]+(?:\/(?!\.\.?(?:\/|$))[\w.~-]+)*\/?$/i;
const IP_ADDRESS = /^(?:[\d.]+|\[.*\])$/;

export function locate(provider: ProviderName, address: Address & Placement, warn: Warn): Location {
  const { bucket, endpoint, publicUrl, tokenParameter } = address;
  const url = endpoint === undefined ? defaultEndpoint(provider, address) : readBaseUrl('endpoint', endpoint);
  let { host, pathname: root } = url;
  if (bucket !== undefined || endpoint === undefined) {
    const label = address.label ?? readBucketName(bucket);
    if (endpoint !== undefined)
      warnIfDoubled(address.hostNamesAccount ? '' : url.hostname, root, label, warn);
    if (usesPathStyle(label, url.hostname, address.pathStyle)) root += `${label}/`;
    else host = `${label}.${host}`;
  }
  const origin = `${url.protocol}//${host}`;
  const shown = publicUrl === undefined ? origin + root : readBaseUrl('publicUrl', publicUrl).href;
  return { origin, host, root, publicUrl: shown, bucket, tokenParameter };
}

/** The path of the result ends in a slash. */
export function readBaseUrl(name: string, given: unknown): URL {
  if (typeof given === 'string' && BASE_URL.test(given) && URL.canParse(given))
    return new URL(given.replace(/\/?$/, '/'));
  // The URL is not shown, because it may hold a password. An endpoint need not have come from its flag.
  throw new SignpoolError(
    'INVALID_ENDPOINT',
    ({ option }) =>
      `${name === 'endpoint' ? 'The endpoint' : option(name, `The ${name}`)} must be an http or https URL with no user, query or fragment, like https://s3.example.com:9000.`,
  );
}

/** No bucket's name can go before an IP address, or a host like `localhost`. */
export function takesNoSubdomain(hostname: string): boolean {
  return IP_ADDRESS.test(hostname) || !hostname.includes('.');
}

export function badBucket(message: Message): SignpoolError {
  return new SignpoolError('INVALID_BUCKET', message);
}

function isHostName(name: string): boolean {
  return name.split('.').every((label) => DNS_LABEL.test(label));
}

function defaultEndpoint(provider: ProviderName, { serviceHost, region }: Address & Placement): URL {
  if (serviceHost !== undefined && isHostName(serviceHost)) return new URL(`https://${serviceHost}`);
  throw new SignpoolError(
    'INVALID_REGION',
    ({ option }) =>
      `No ${provider} host is known for the region ${describe(region)}. Check its case, or give ${option('endpoint', 'an endpoint')}.`,
  );
}

function readBucketName(bucket: string | undefined): string {
  if (bucket === undefined) throw badBucket('Give a bucket, or the endpoint of a custom domain.');
  if (!BUCKET_NAME.test(bucket)) throw badBucket(`${describe(bucket)} is not a bucket name.`);
  return bucket;
}

function warnIfDoubled(hostname: string, pathname: string, bucket: string, warn: Warn): void {
  if (!hostname.startsWith(`${bucket}.`) && !pathname.endsWith(`/${bucket}/`)) return;
  warn(
    'BUCKET_IN_ENDPOINT',
    `The endpoint already names the bucket ${describe(bucket)}, so URLs will name it twice. Take it out of the endpoint.`,
  );
}

function usesPathStyle(bucket: string, hostname: string, pathStyle: boolean | undefined): boolean {
  if (pathStyle ?? takesNoSubdomain(hostname)) return true;
  if (!IP_ADDRESS.test(hostname) && isHostName(bucket)) return false;
  throw badBucket(
    ({ usePathStyle }) =>
      `The bucket ${describe(bucket)} cannot go before the host ${hostname}. ${usePathStyle}.`,
  );
}
