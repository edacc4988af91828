import { SignpoolError } from '../../errors.js';
import { PROVIDERS, readHost, type VendorHost } from '../../providers/index.js';
import type { ProviderName } from '../../signing/types.js';

// Tells the bucket and the key of an object's URL.

/** As much as is known of what is signed for. A Target fits, and so do the flags. */
export interface Site {
  provider?: ProviderName;
  region?: string;
  bucket?: string;
  endpoint?: string;
  publicUrl?: string;
}

interface Place {
  provider?: ProviderName;
  region?: string;
  endpoint?: string;
  takesS3?: boolean;
  bucket?: string;
  encodedKey: string;
  plusIsSpace?: boolean;
}

function parseRoot(url?: string): { host: string; root: string } | undefined {
  if (url === undefined || !URL.canParse(url)) return undefined;
  const { host, pathname } = new URL(url);
  return { host, root: pathname.replace(/\/?$/, '/') };
}

/** Undefined while the flags do not say. */
function ownHost({ provider, region, endpoint }: Site): string | undefined {
  if (endpoint !== undefined) return parseRoot(endpoint)?.host;
  return region && PROVIDERS.find(({ name }) => name === provider)?.serviceHost(region);
}

/** A store's own endpoint may take another provider's signatures, as most take those of S3. */
export function checkProvider(what: string, provider: ProviderName, site: Site): void {
  if ((site.provider ?? provider) === provider || readHost(ownHost(site) ?? '')?.provider === provider)
    return;
  throw new SignpoolError('INVALID_PROVIDER', `${what} needs --provider ${provider}.`);
}

/** `path` is as the URL has it. */
export function locateUrl(host: string, path: string, site: Site): Place {
  const known = readHost(host);
  const isOnEndpoint =
    known?.needsEndpoint || (known?.takesS3 && site.provider === 's3' && site.endpoint !== undefined);
  const vendor = isOnEndpoint ? undefined : known;
  const place = vendor ? onVendorHost(host, path, vendor, site) : onOwnHost(host, path, site);
  if (place) return { ...place, plusIsSpace: known?.plusIsSpace };
  const own = ownHost(site);
  const advice = vendor?.region && !site.endpoint ? `--region ${vendor.region}` : 'its --endpoint';
  throw new SignpoolError(
    'INVALID_ENDPOINT',
    `The URL is on ${host}, ${own ? `not under ${own}` : 'which is no known store'}. Give ${advice}.`,
  );
}

function onVendorHost(host: string, path: string, vendor: VendorHost, site: Site): Place | undefined {
  const { provider, region, bucket, area, signsAs, serviceHost, account, takesS3, apiPath } = vendor;
  checkProvider(`A URL on ${host}`, provider, site);
  const name = ownHost(site);
  const own = readHost(name ?? '');
  if (account && own?.account && account !== own.account) {
    const message = `The address is in the account ${account}, but the credentials are those of ${own.account}.`;
    throw new SignpoolError('INVALID_CREDENTIALS', message);
  }
  if (name !== undefined && (own?.provider !== provider || (area && own.area && area !== own.area)))
    return undefined;
  const signer = signsAs ? { provider: signsAs, endpoint: `https://${serviceHost}` } : { provider };
  const inApi = bucket === undefined ? apiPath?.exec(path)?.groups : undefined;
  return { ...signer, takesS3, region, ...splitPath(path.slice(1), bucket), ...inApi };
}

function onOwnHost(host: string, path: string, { bucket, endpoint, publicUrl }: Site): Place | undefined {
  const [front, back] = [parseRoot(publicUrl), parseRoot(endpoint)];
  if (host === front?.host && path.startsWith(front.root))
    return { encodedKey: path.slice(front.root.length) };
  if (!back || !path.startsWith(back.root)) return undefined;
  const rest = path.slice(back.root.length);
  // With no bucket the endpoint is a custom domain, and the same path gives the same URL.
  if (host === back.host) return bucket === undefined ? { encodedKey: rest } : splitPath(rest);
  return host.endsWith(`.${back.host}`) ? splitPath(rest, host.slice(0, -back.host.length - 1)) : undefined;
}

function splitPath(path: string, bucketInHost?: string): Place {
  if (bucketInHost !== undefined) return { bucket: bucketInHost, encodedKey: path };
  const [bucket, encodedKey = ''] = path.split(/\/(.*)/s);
  return { bucket, encodedKey };
}
