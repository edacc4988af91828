import { SignpoolError } from '../../errors.js';
import { PROVIDERS } from '../../providers/index.js';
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
  bucket?: string;
  encodedKey: string;
  plusIsSpace?: boolean;
}

interface Vendor {
  provider: ProviderName;
  /** `area` stands for a region whose name is not in its host. */
  host: RegExp;
  /** The server reads a plus sign in a path as a space, and its console writes spaces so. */
  plusIsSpace?: boolean;
}

const VENDORS: readonly Vendor[] = [
  {
    provider: 's3',
    host: /^(?:(?<bucket>.+)\.)?s3(?:-accelerate|-external-1|-fips|-website|express-[a-z\d-]+)?(?:\.dualstack)?(?:[.-](?<region>[a-z]+(?:-[a-z]+)+-\d+))?\.(?:amazonaws\.(?:com|com\.cn|eu)|c2s\.ic\.gov|sc2s\.sgov\.gov|csp\.hci\.ic\.gov|cloud\.adc-e\.uk)$/,
    plusIsSpace: true,
  },
  {
    provider: 'cos',
    host: /^(?:(?<bucket>.+)\.)?cos(?:-internal|-website)?\.(?:accelerate|(?<region>[a-z\d-]+))\.(?:myqcloud\.com|tencentcos\.cn)$/,
  },
  { provider: 'ks3', host: /^(?:(?<bucket>.+)\.)?ks3-(?<area>[a-z\d-]+?)(?:-internal)?\.ksyuncs\.com$/ },
  { provider: 'wos', host: /^(?:(?<bucket>.+)\.)?s3-(?<region>[a-z\d-]+)\.wcsapi\.com$/ },
  {
    provider: 'oss',
    host: /^(?:(?<bucket>.+)\.)?oss-(?:accelerate(?:-overseas)?|(?<region>[a-z\d-]+?)(?:-internal)?)\.aliyuncs\.com$/,
  },
];

type VendorHost = Omit<Vendor, 'host'> & { bucket?: string; region?: string; area?: string };

function vendorOf(name = ''): VendorHost | undefined {
  for (const { host, ...vendor } of VENDORS) {
    const groups = host.exec(name)?.groups;
    if (groups) return { ...vendor, ...groups, area: groups.area ?? groups.region };
  }
  return undefined;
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
  if ((site.provider ?? provider) === provider || vendorOf(ownHost(site))?.provider === provider) return;
  throw new SignpoolError('INVALID_PROVIDER', `${what} needs --provider ${provider}.`);
}

/** `path` is as the URL has it. */
export function locateUrl(host: string, path: string, site: Site): Place {
  const vendor = vendorOf(host);
  const place = vendor ? onVendorHost(host, path, vendor, site) : onOwnHost(host, path, site);
  if (place) return place;
  const own = ownHost(site);
  const advice = vendor?.region && !site.endpoint ? `--region ${vendor.region}` : 'its --endpoint';
  throw new SignpoolError(
    'INVALID_ENDPOINT',
    `The URL is on ${host}, ${own ? `not under ${own}` : 'which is no known store'}. Give ${advice}.`,
  );
}

function onVendorHost(host: string, path: string, vendor: VendorHost, site: Site): Place | undefined {
  const { provider, region, bucket, area, plusIsSpace } = vendor;
  checkProvider(`A URL on ${host}`, provider, site);
  const name = ownHost(site);
  const own = vendorOf(name);
  if (name !== undefined && (own?.provider !== provider || (area && own.area && area !== own.area)))
    return undefined;
  return { provider, region, plusIsSpace, ...splitPath(path.slice(1), bucket) };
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
