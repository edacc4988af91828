import { Encoding } from '../../engines/template.js';
import type { Provider } from '../../signing/provider.js';
import type { Dialect } from '../v4/dialect.js';
import { v4Provider } from '../v4/signing.js';

export const DIALECT: Dialect = {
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
  serviceHost: (region) => `s3-${region}.wcsapi.com`,
  minPartSize: 100 * 1024,
  checksumHeaders: { md5: 'content-md5' },
};

export const signing: Provider = v4Provider(DIALECT);
