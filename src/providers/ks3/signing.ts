import { Encoding } from '../../engines/template.js';
import type { Provider } from '../../signing/provider.js';
import type { Dialect } from '../v4/dialect.js';
import { v4Provider } from '../v4/signing.js';

const KS3_HOSTS = new Map([
  ['BEIJING', 'ks3-cn-beijing'],
  ['SHANGHAI', 'ks3-cn-shanghai'],
  ['GUANGZHOU', 'ks3-cn-guangzhou'],
  ['HONGKONG', 'ks3-cn-hk-1'],
  ['SINGAPORE', 'ks3-sgp'],
  ['RUSSIA', 'ks3-rus'],
  ['AMERICA', 'ks3-us-west-1'],
]);

export const DIALECT: Dialect = {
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
  serviceHost: (region) => KS3_HOSTS.get(region)?.concat('.ksyuncs.com'),
  minPartSize: 100 * 1024,
  checksumHeaders: { md5: 'content-md5', crc64ecma: 'x-kss-checksum-crc64ecma' },
};

export const signing: Provider = v4Provider(DIALECT);
