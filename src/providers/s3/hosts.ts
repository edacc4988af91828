import { describe } from '../../errors.js';
import { type Address, badBucket, DNS_LABEL, type Placement } from '../../signing/location.js';
import { endingIn, type HostForm, takeHostApart } from '../hosts.js';

/** The partitions that have a domain of their own, by the start of their regions' names. */
const DOMAINS = Object.entries({
  'cn-': 'amazonaws.com.cn',
  'eusc-': 'amazonaws.eu',
  'us-iso-': 'c2s.ic.gov',
  'us-isob-': 'sc2s.sgov.gov',
  'us-isof-': 'csp.hci.ic.gov',
  'eu-isoe-': 'cloud.adc-e.uk',
  '': 'amazonaws.com',
});

const ANY_DOMAIN = DOMAINS.map(([, domain]) => domain.replaceAll('.', '\\.')).join('|');

const REGION = String.raw`(?<region>[a-z]+(?:-[a-z]+)+-\d+)`;

export const AWS_HOSTS: readonly HostForm[] = [
  {
    pattern: endingIn(
      String.raw`(?<service>s3(?:-accelerate|-external-1|-fips|-website|express-[a-z\d-]+)?)(?:\.dualstack)?` +
        String.raw`(?:[.-]${REGION})?\.(?:${ANY_DOMAIN})`,
    ),
    plusIsSpace: true,
  },
  // Access points, Outposts and private links.
  {
    pattern: endingIn(
      String.raw`(?:(?:bucket|accesspoint)\.vpce-[\w-]+\.)?(?<service>s3[\w-]*)(?:\.dualstack)?` +
        String.raw`(?:\.${REGION})?(?:\.vpce)?\.(?:${ANY_DOMAIN})`,
    ),
    needsEndpoint: true,
    plusIsSpace: true,
  },
];

const GLOBAL_REGION = 'aws-global';
const FIPS_REGION = /^fips-|-fips$/;
const SERVICE_WITH_OWN_SCOPE = /^(?:s3express|s3-object-lambda|s3-outposts)/;
/** A directory bucket, or an access point of one. Its name holds its zone. */
const DIRECTORY_BUCKET = /--([a-z0-9]+(?:-[a-z0-9]+)*-az\d+)--xa?-s3$/;
/** The alias of an access point on Outposts. It holds the kind of hardware and the outpost's ID. */
const OUTPOSTS_ALIAS = /([eo])([a-z0-9]{17}).{25}--op-s3$/;
const ACCESS_POINT_ARN =
  /^arn:[\w-]+:(s3|s3-object-lambda|s3-outposts):([a-z0-9-]+):(\d{12}):(?:outpost[:/]([a-z0-9-]+)[:/])?accesspoint[:/]([a-z0-9-]+)$/;

export function awsDomain(region: string): string {
  return DOMAINS.find(([start]) => region.startsWith(start))?.[1] as string;
}

export function awsScopeRegion(region: string): string {
  return region === GLOBAL_REGION ? 'us-east-1' : region.replace(FIPS_REGION, '');
}

export function awsHost(region: string): string {
  return region === GLOBAL_REGION ? 's3.amazonaws.com' : regionalHost(`s3${fipsMark(region)}`, region);
}

/** Follows the endpoint rules of the AWS SDK. */
export function placeOnAws({ region, bucket = '', endpoint, pathStyle, sessionAuth }: Address): Placement {
  if (bucket.startsWith('arn:')) return placeAccessPoint(bucket, fipsMark(region));
  if (endpoint === undefined && /--xa?-s3$/.test(bucket) && !DIRECTORY_BUCKET.test(bucket))
    throw badBucket(
      `A directory bucket names its zone, like logs--use1-az4--x-s3; ${describe(bucket)} does not.`,
    );
  const serviceHost = hostOfBucket(bucket, region);
  const service = serviceAt(serviceHost) ?? (endpoint && serviceAt(new URL(endpoint).hostname));
  // The wildcard certificate covers one label, so a name with dots would fail TLS.
  const asked = pathStyle ?? (DNS_LABEL.test(bucket) ? undefined : true);
  return {
    serviceHost,
    service,
    // The hosts of those other services have no path style.
    pathStyle: service && endpoint === undefined ? false : asked,
    tokenParameter: service === 's3express' && sessionAuth !== false ? 'X-Amz-S3session-Token' : undefined,
  };
}

function hostOfBucket(bucket: string, region: string): string {
  const zone = DIRECTORY_BUCKET.exec(bucket)?.[1];
  if (zone) return regionalHost(`s3express${fipsMark(region)}-${zone}`, region);
  const [, hardware, outpost] = OUTPOSTS_ALIAS.exec(bucket) ?? [];
  if (outpost) return regionalHost(`${hardware === 'e' ? 'ec2' : `op-${outpost}`}.s3-outposts`, region);
  return awsHost(region);
}

function fipsMark(region: string): string {
  return FIPS_REGION.test(region) ? '-fips' : '';
}

function regionalHost(service: string, given: string): string {
  const region = awsScopeRegion(given);
  return `${service}.${region}.${awsDomain(region)}`;
}

function serviceAt(hostname: string): string | undefined {
  return SERVICE_WITH_OWN_SCOPE.exec(takeHostApart(hostname, AWS_HOSTS)?.service ?? '')?.[0];
}

function placeAccessPoint(arn: string, fips: string): Placement {
  const [, service, region, account, outpost, name] = ACCESS_POINT_ARN.exec(arn) ?? [];
  if (!service || !region || (service === 's3-outposts') !== (outpost !== undefined)) {
    throw badBucket(
      `${describe(arn)} is not the ARN of an access point in one region. Give a bucket by its name. ` +
        'A Multi-Region Access Point needs SigV4A, which is not supported.',
    );
  }
  return {
    region,
    service,
    serviceHost: regionalHost(`${service === 's3' ? 's3-accesspoint' : service}${fips}`, region),
    label: `${name}-${account}${outpost ? `.${outpost}` : ''}`,
    pathStyle: false,
  };
}
