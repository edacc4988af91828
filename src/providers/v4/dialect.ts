import { Encoding } from '../../engines/template.js';
import type { HostRules } from '../../signing/location.js';
import type { Provider } from '../../signing/provider.js';
import { AWS_HOST, awsHost, awsScopeRegion, placeOnAws } from '../s3/hosts.js';
import type { KeyScheme } from './string-to-sign.js';

/** What a dialect's provider takes from its row as it is. */
type Traits = HostRules &
  Pick<Provider, 'keyEncoding' | 'headerPrefix' | 'policyNeedsBucket' | 'minPartSize' | 'checksumHeaders'>;

export interface Dialect extends KeyScheme, Traits {
  queryPrefix: string;
  tokenParameter: string;
  lowerCaseFormFields: boolean;
  collapsesSpaces: boolean;
  mustSignContentType: boolean;
  /** It takes a body in the aws-chunked encoding. */
  takesChunks?: boolean;
}

const KS3_HOSTS = new Map([
  ['BEIJING', 'ks3-cn-beijing'],
  ['SHANGHAI', 'ks3-cn-shanghai'],
  ['GUANGZHOU', 'ks3-cn-guangzhou'],
  ['HONGKONG', 'ks3-cn-hk-1'],
  ['SINGAPORE', 'ks3-sgp'],
  ['RUSSIA', 'ks3-rus'],
  ['AMERICA', 'ks3-us-west-1'],
]);

export const DIALECTS: readonly Dialect[] = [
  {
    name: 's3',
    algorithm: 'AWS4-HMAC-SHA256',
    keyPrefix: 'AWS4',
    service: 's3',
    terminator: 'aws4_request',
    headerPrefix: 'x-amz-',
    queryPrefix: 'X-Amz-',
    tokenParameter: 'X-Amz-Security-Token',
    lowerCaseFormFields: false,
    collapsesSpaces: true,
    mustSignContentType: false,
    keyEncoding: Encoding.path,
    hostPattern: AWS_HOST,
    scopeRegion: awsScopeRegion,
    serviceHost: awsHost,
    place: placeOnAws,
    policyNeedsBucket: true,
    takesChunks: true,
    minPartSize: 5 * 2 ** 20,
    checksumHeaders: {
      md5: 'content-md5',
      sha256: 'x-amz-checksum-sha256',
      sha1: 'x-amz-checksum-sha1',
      crc32: 'x-amz-checksum-crc32',
      crc32c: 'x-amz-checksum-crc32c',
      crc64nvme: 'x-amz-checksum-crc64nvme',
    },
  },
  {
    name: 'ks3',
    algorithm: 'KSS4-HMAC-SHA256',
    keyPrefix: 'KSS4',
    service: 'ks3',
    terminator: 'kss4_request',
    headerPrefix: 'x-kss-',
    queryPrefix: 'X-Kss-',
    tokenParameter: 'X-Kss-Security-Token',
    lowerCaseFormFields: false,
    collapsesSpaces: false,
    mustSignContentType: true,
    // Its SDKs send `//` as `/%2F`, but sign the plain slashes.
    keyEncoding: Encoding.singleSlashPath,
    hostPattern: /(?:^|\.)ks3-[a-z0-9-]+\.ksyuncs\.com$/,
    serviceHost: (region) => KS3_HOSTS.get(region)?.concat('.ksyuncs.com'),
    minPartSize: 100 * 1024,
    checksumHeaders: { md5: 'content-md5', crc64ecma: 'x-kss-checksum-crc64ecma' },
  },
  {
    name: 'wos',
    algorithm: 'WOS-HMAC-SHA256',
    keyPrefix: 'WOS',
    service: 'wos',
    terminator: 'wos_request',
    headerPrefix: 'x-wos-',
    queryPrefix: 'X-Wos-',
    tokenParameter: 'x-wos-security-token',
    lowerCaseFormFields: true,
    collapsesSpaces: false,
    mustSignContentType: true,
    keyEncoding: Encoding.path,
    hostPattern: /(?:^|\.)s3-[a-z0-9-]+\.wcsapi\.com$/,
    serviceHost: (region) => `s3-${region}.wcsapi.com`,
    minPartSize: 100 * 1024,
    checksumHeaders: { md5: 'content-md5' },
  },
];
