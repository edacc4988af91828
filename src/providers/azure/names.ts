import { encodeComponent } from '../../engines/percent-encoding.js';
import { describe, SignpoolError } from '../../errors.js';
import type { SigningCredentials } from '../../signing/credentials.js';
import {
  type Address,
  badBucket,
  type Placement,
  readBaseUrl,
  takesNoSubdomain,
} from '../../signing/location.js';
import { endingIn, type HostForm, takeHostApart } from '../hosts.js';
import { type AzureKeys, PUBLIC_SUFFIX } from './credentials.js';

const ACCOUNT = String.raw`(?<account>[a-z\d]{3,24})(?:-secondary|-microsoftrouting|-internetrouting)?`;

/** An account of the same name in another cloud is somebody else's. */
export const AZURE_HOSTS: readonly HostForm[] = [
  String.raw`(?:privatelink\.)?(?:blob|dfs)\.core\.(?<area>windows\.net|chinacloudapi\.cn|usgovcloudapi\.net)`,
  String.raw`(?<area>z\d+)\.(?:blob|dfs)\.storage\.azure\.net`,
].map((service) => ({ pattern: endingIn(`${ACCOUNT}\\.${service}`) }));

/** Stands for the host until a credentials function has named the account. */
const UNKNOWN_ACCOUNT = 'https://account.invalid';
const CONTAINER = /^(?:(?=.{3,63}$)[a-z\d]+(?:-[a-z\d]+)*|\$[a-z]+)$/;
/** A line that is a service version would let a name's later lines pass for the token's fields. */
const ANOTHER_BLOB = /\\|\.(?<=(?:^|\/)\.)\.?(?:\/|$)|\n\d{4}-\d\d-\d\d(?:\n|$)/;
/** Every name is tested, and this pattern clears most of them sooner. */
const SUSPECT = /[\\\n]|\.(?:\/|$)/;

export function placeOnAzure(
  { bucket, endpoint, pathStyle }: Address,
  credentials?: SigningCredentials,
): Placement {
  if (bucket === undefined)
    throw badBucket(({ option }) => `A SAS covers its container, so give it as ${option('bucket')}.`);
  if (!CONTAINER.test(bucket))
    throw badBucket(
      `${describe(bucket)} is not a container name: 3 to 63 lower-case letters, digits and single hyphens.`,
    );
  if (pathStyle === false)
    throw new SignpoolError('UNSUPPORTED', 'azure always has the container in the path.');
  return {
    endpoint: credentials ? serviceUrl(credentials, endpoint) : (endpoint ?? UNKNOWN_ACCOUNT),
    label: encodeComponent(bucket),
    pathStyle: true,
    hostNamesAccount: true,
  };
}

function serviceUrl({ accessKeyId: account, endpoint: own }: AzureKeys, given?: string): string {
  const endpoint = given ?? own ?? `https://${account}.blob.${PUBLIC_SUFFIX}`;
  const { hostname, pathname, origin } = readBaseUrl('endpoint', endpoint);
  // An emulator serves many accounts, and takes the first segment for one.
  const isEmulator = takesNoSubdomain(hostname);
  const named = isEmulator ? pathname.split('/')[1] : takeHostApart(hostname, AZURE_HOSTS)?.account;
  if (named && named !== account) {
    const message = `The endpoint is that of the account ${named}, but the credentials are those of ${account}.`;
    throw new SignpoolError('INVALID_CREDENTIALS', message);
  }
  return isEmulator && !named ? `${origin}/${account}` : endpoint;
}

/** The server reads a backslash as a slash, and clients fold dot segments. */
export function reachesAnotherBlob(name: string): boolean {
  return SUSPECT.test(name) && ANOTHER_BLOB.test(name);
}

export function refuseOtherBlob(name: string): void {
  if (!reachesAnotherBlob(name)) return;
  throw new SignpoolError(
    'INVALID_KEY',
    `On Azure the name ${describe(name)} would reach another blob: it has a backslash, a . or .. segment, or a line that is a date.`,
  );
}
